#include "host/io/output_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <stdexcept>
#include <system_error>

namespace eegsweep::io {

void write_then_rename(const std::filesystem::path& file,
                       const std::function<bool(const std::filesystem::path& temporary)>& write) {
  std::filesystem::path temporary = file;
  temporary += fmt::format(".{}.part", ::getpid());
  std::error_code error, ignored;
  try {
    if (file.has_parent_path()) std::filesystem::create_directories(file.parent_path(), error);
    errno = 0;
    if (!error && !write(temporary)) error.assign(errno != 0 ? errno : EIO, std::generic_category());
    if (!error) std::filesystem::rename(temporary, file, error);
    if (error)
      throw std::runtime_error(fmt::format("{}: cannot be written: {}", file.string(), error.message()));
  } catch (...) {
    std::filesystem::remove(temporary, ignored);
    throw;
  }
}

}  // namespace eegsweep::io
