#include "host/store/folder_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>

#include "host/support/error.hpp"

namespace eegsweep {

FolderLock::FolderLock(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (!error) {
    descriptor_ = open((folder / ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor_ < 0) error.assign(errno, std::generic_category());
  }
  if (error) {
    const std::string message =
        folder.string() + ": cannot be used as the results folder: " + error.message() + ".";
    if (error == std::errc::no_space_on_device) throw std::runtime_error(message);
    throw InputError(message);
  }
  // Some cluster file systems have no flock. There, StoreWriter stops a run that another has overtaken.
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(descriptor_);
    throw InputError(folder, "another eegsweep run is using this folder. Wait for it, or use another --out.");
  }
}

FolderLock::~FolderLock() { close(descriptor_); }

}  // namespace eegsweep
