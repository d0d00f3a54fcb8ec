#pragma once

#include <cstddef>
#include <filesystem>
#include <span>
#include <string>

namespace eegsweep::io {

// A regular file, open for reading at any offset. Every fault is an InputError that names the file.
class InputFile {
 public:
  explicit InputFile(std::filesystem::path path);
  ~InputFile();
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::size_t size() const { return size_; }

  void read(std::size_t offset, std::span<char> bytes) const;
  // Checks `count` against the file's size before allocating.
  std::string read(std::size_t offset, std::size_t count) const;
  // The first `count` bytes, or all of a shorter file.
  std::string head(std::size_t count) const;

  // Refuses the file as truncated unless it has these bytes.
  void require(std::size_t offset, std::size_t count) const;
  [[noreturn]] void refuse(const std::string& cause) const;

 private:
  std::filesystem::path path_;
  std::size_t size_ = 0;
  int descriptor_ = -1;
};

}  // namespace eegsweep::io
