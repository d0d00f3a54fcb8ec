#include "host/io/input_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <utility>

#include "host/support/error.hpp"

namespace eegsweep::io {
namespace {

std::string last_error() { return std::generic_category().message(errno); }

}  // namespace

InputFile::InputFile(std::filesystem::path path) : path_(std::move(path)) {
  // Checked before opening, since opening a pipe would wait for a writer.
  struct stat status {};
  if (::stat(path_.c_str(), &status) != 0) {
    refuse(errno == ENOENT ? "no such file" : "cannot be opened: " + last_error());
  }
  if (S_ISDIR(status.st_mode)) refuse("is a folder, not a file");
  if (!S_ISREG(status.st_mode)) refuse("is not a regular file");
  if (status.st_size == 0) refuse("the file is empty");
  size_ = static_cast<std::size_t>(status.st_size);
  descriptor_ = ::open(path_.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor_ < 0) refuse("cannot be opened: " + last_error());
}

InputFile::~InputFile() { ::close(descriptor_); }

void InputFile::read(std::size_t offset, std::span<char> bytes) const {
  require(offset, bytes.size());
  while (!bytes.empty()) {
    const ssize_t count = ::pread(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) refuse("cannot be read: " + last_error());
    if (count == 0) refuse("the file was truncated while it was being read");
    offset += count;
    bytes = bytes.subspan(count);
  }
}

std::string InputFile::read(std::size_t offset, std::size_t count) const {
  require(offset, count);
  std::string bytes(count, '\0');
  read(offset, bytes);
  return bytes;
}

std::string InputFile::head(std::size_t count) const { return read(0, std::min(count, size_)); }

void InputFile::refuse(const std::string& cause) const { throw InputError(path_, cause); }

void InputFile::require(std::size_t offset, std::size_t count) const {
  if (offset > size_ || count > size_ - offset) {
    refuse(
        fmt::format("the file is truncated: it has {} bytes and needs at least {}", size_, offset + count));
  }
}

}  // namespace eegsweep::io
