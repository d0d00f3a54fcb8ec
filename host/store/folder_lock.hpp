#pragma once

#include <filesystem>

namespace eegsweep {

// Creates the folder and keeps other runs out of it. The system lets go when the process ends, however it
// ends.
class FolderLock {
 public:
  explicit FolderLock(const std::filesystem::path& folder);
  ~FolderLock();
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

 private:
  int descriptor_ = -1;
};

}  // namespace eegsweep
