#include "host/store/record_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <charconv>
#include <fstream>

#include "host/store/process.hpp"
#include "host/support/error.hpp"
#include "host/support/hash.hpp"

namespace eegsweep {
namespace {

// A record is the marker, three fields, the hash of those, the hash of the body, and the deflated body.
constexpr std::string_view record_marker = "\nEEGSREC";
constexpr std::size_t record_version = 1;
constexpr std::size_t field_digits = 10, hash_digits = 32;
constexpr std::size_t fields_end = record_marker.size() + 3 * field_digits;
constexpr std::size_t head_bytes = fields_end + 2 * hash_digits;

std::string framed(std::string_view record) {
  uLongf size = compressBound(record.size());
  std::string body(size, '\0');
  if (compress2(reinterpret_cast<Bytef*>(body.data()), &size, reinterpret_cast<const Bytef*>(record.data()),
                record.size(), Z_BEST_SPEED) != Z_OK)
    throw std::bad_alloc();
  body.resize(size);
  const std::string fields =
      fmt::format("{}{:010x}{:010x}{:010x}", record_marker, record_version, body.size(), record.size());
  return fields + hash_text(fields) + hash_text(body) + body;
}

std::size_t field_of(std::string_view head, std::size_t index) {
  const char* first = head.data() + record_marker.size() + index * field_digits;
  std::size_t value = 0;
  std::from_chars(first, first + field_digits, value, 16);
  return value;
}

std::optional<std::string> inflated(const std::string& body, std::size_t bytes) {
  constexpr std::size_t best_ratio = 1032;
  if (bytes / best_ratio > body.size()) return std::nullopt;
  std::string record(bytes, '\0');
  uLongf size = bytes;
  const int status = uncompress(reinterpret_cast<Bytef*>(record.data()), &size,
                                reinterpret_cast<const Bytef*>(body.data()), body.size());
  return status == Z_OK && size == bytes ? std::optional(std::move(record)) : std::nullopt;
}

class RecordSource {
 public:
  explicit RecordSource(const std::filesystem::path& file) : file_(file), stream_(file, std::ios::binary) {
    if (!stream_.seekg(0, std::ios::end)) fail();
    size_ = static_cast<std::size_t>(stream_.tellg());
  }

  std::size_t size() const { return size_; }

  std::string bytes(std::size_t offset, std::size_t most) {
    std::string taken(std::min(most, size_ - offset), '\0');
    stream_.seekg(static_cast<std::streamoff>(offset));
    if (!stream_.read(taken.data(), static_cast<std::streamsize>(taken.size()))) fail();
    return taken;
  }

  std::size_t next_marker(std::size_t offset) {
    constexpr std::size_t step = 1 << 16;
    for (; offset < size_; offset += step) {
      const std::size_t found = bytes(offset, step + record_marker.size()).find(record_marker);
      if (found != std::string::npos) return offset + found;
    }
    return size_;
  }

 private:
  [[noreturn]] void fail() const {
    throw InputError(file_, "cannot be read: " + std::generic_category().message(errno));
  }

  const std::filesystem::path& file_;
  std::ifstream stream_;
  std::size_t size_ = 0;
};

}  // namespace

RecordWriter::RecordWriter(std::filesystem::path file) : file_(std::move(file)) {
  std::error_code error;
  std::filesystem::create_directories(file_.parent_path(), error);
  descriptor_ = open(file_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail(error ? error.value() : errno);
}

RecordWriter::~RecordWriter() { close(descriptor_); }

void RecordWriter::fail(int cause) const {
  const bool is_full = cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
  throw std::runtime_error(fmt::format(
      "{}: cannot be written: {}.{}", file_.string(), std::generic_category().message(cause),
      is_full ? " What was stored is safe: free some space, and run the same command again." : ""));
}

void RecordWriter::append(std::string_view record) {
  const std::string whole = framed(record);
  for (std::string_view rest = whole; !rest.empty();) {
    const ssize_t written = write(descriptor_, rest.data(), rest.size());
    if (written < 0 && errno != EINTR) fail(errno);
    if (written > 0) rest.remove_prefix(static_cast<std::size_t>(written));
  }
}

void RecordWriter::sync() {
  futimens(descriptor_, nullptr);
  if (fdatasync(descriptor_) != 0 && errno != EINVAL) fail(errno);
}

RecordScan read_records(const std::filesystem::path& file,
                        const std::function<bool(std::string_view)>& visit) {
  RecordSource source(file);
  RecordScan scan{source.size()};
  for (std::size_t offset = 0; source.size() - offset >= head_bytes;) {
    const std::string head = source.bytes(offset, head_bytes);
    std::optional<std::string> record;
    const std::size_t body_bytes = field_of(head, 1);
    if (hash_text(head.substr(0, fields_end)) == head.substr(fields_end, hash_digits)) {
      if (field_of(head, 0) > record_version)
        throw InputError(file, "was written by a newer eegsweep. Upgrade this one.");
      if (body_bytes > source.size() - offset - head_bytes) break;
      const std::string body = source.bytes(offset + head_bytes, body_bytes);
      if (head.ends_with(hash_text(body))) record = inflated(body, field_of(head, 2));
    }
    if (record && !visit(*record)) break;
    scan.is_damaged = scan.is_damaged || !record;
    offset = record ? offset + head_bytes + body_bytes : source.next_marker(offset + 1);
  }
  return scan;
}

void write_record_file(const std::filesystem::path& file, std::string_view record) {
  const std::filesystem::path temporary = file.string() + '.' + unique_name() + ".part";
  try {
    RecordWriter writer(temporary);
    writer.append(record);
    writer.sync();
    std::filesystem::rename(temporary, file);
  } catch (...) {
    unlink(temporary.c_str());
    throw;
  }
}

std::optional<std::string> read_record_file(const std::filesystem::path& file) {
  std::optional<std::string> found;
  if (std::error_code error; !std::filesystem::exists(file, error)) return found;
  read_records(file, [&](std::string_view record) {
    found = record;
    return false;
  });
  return found;
}

}  // namespace eegsweep
