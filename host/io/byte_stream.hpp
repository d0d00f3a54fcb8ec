#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>

#include "host/io/input_file.hpp"

struct z_stream_s;

namespace eegsweep::io {

// Bytes `first` to `end` of a file, read in order and inflated on the way if they are a zlib stream.
// Every fault is an InputError.
class ByteStream {
 public:
  ByteStream(const InputFile& file, std::size_t first, std::size_t end, bool compressed);
  ~ByteStream();
  ByteStream(const ByteStream&) = delete;
  ByteStream& operator=(const ByteStream&) = delete;

  bool compressed() const { return inflater_ != nullptr; }
  void read(std::span<char> bytes);
  void skip(std::size_t count);
  // Runs a zlib stream to its end, where its checksum is.
  void finish();

 private:
  std::size_t inflate_into(std::span<char> bytes);

  const InputFile& file_;
  std::size_t position_;
  std::size_t end_;
  std::unique_ptr<z_stream_s> inflater_;
  std::string input_;
  std::string discarded_;
};

}  // namespace eegsweep::io
