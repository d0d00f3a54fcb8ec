#include "host/io/byte_stream.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <new>

namespace eegsweep::io {
namespace {

constexpr std::size_t buffer_bytes = std::size_t{64} << 10;

}  // namespace

ByteStream::ByteStream(const InputFile& file, std::size_t first, std::size_t end, bool compressed)
    : file_(file), position_(first), end_(end) {
  if (!compressed) return;
  discarded_.resize(buffer_bytes);
  inflater_ = std::make_unique<z_stream>();
  if (inflateInit(inflater_.get()) != Z_OK) throw std::bad_alloc();
}

ByteStream::~ByteStream() {
  if (inflater_) inflateEnd(inflater_.get());
}

void ByteStream::read(std::span<char> bytes) {
  if (!inflater_) {
    skip(bytes.size());
    file_.read(position_ - bytes.size(), bytes);
  } else if (inflate_into(bytes) < bytes.size()) {
    file_.refuse("the file is damaged: compressed data ends early");
  }
}

void ByteStream::skip(std::size_t count) {
  if (!inflater_) {
    if (count > end_ - position_) file_.refuse("the file is damaged: data ends early");
    position_ += count;
    return;
  }
  for (std::size_t done = 0; done < count; done += buffer_bytes) {
    read(std::span(discarded_).first(std::min(buffer_bytes, count - done)));
  }
}

void ByteStream::finish() {
  while (inflater_ && inflate_into(discarded_) > 0) {
  }
}

std::size_t ByteStream::inflate_into(std::span<char> bytes) {
  z_stream& stream = *inflater_;
  stream.next_out = reinterpret_cast<Bytef*>(bytes.data());
  stream.avail_out = static_cast<uInt>(bytes.size());
  for (int status = Z_OK; stream.avail_out > 0 && status != Z_STREAM_END;) {
    if (stream.avail_in == 0) {
      input_ = file_.read(position_, std::min(buffer_bytes, end_ - position_));
      position_ += input_.size();
      stream.next_in = reinterpret_cast<Bytef*>(input_.data());
      stream.avail_in = static_cast<uInt>(input_.size());
    }
    status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) {
      file_.refuse(fmt::format("the file is damaged: compressed data cannot be inflated ({})",
                               stream.msg != nullptr ? stream.msg : "it ends early"));
    }
  }
  return bytes.size() - stream.avail_out;
}

}  // namespace eegsweep::io
