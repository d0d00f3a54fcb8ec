#pragma once

#include <filesystem>
#include <string>
#include <thread>

#include "host/support/error.hpp"

namespace eegsweep {

struct FolderBusy : InputError {
  explicit FolderBusy(const std::filesystem::path& folder)
      : InputError(folder, "another eegsweep run is using this folder. Wait for it, or use another --out.") {}
};

// Creates the folder and keeps other runs out of it, or throws FolderBusy.
//
// A cluster's file system may have no locks, or locks that hold on one node only. So the holder also signs a
// file each second. Another machine that finds this file takes over only once it has stopped changing.
class FolderLock {
 public:
  explicit FolderLock(std::filesystem::path folder);
  ~FolderLock();
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

  // Throws InputError if this process was silent for so long that another took over.
  void require_held() const;

 private:
  void claim(bool has_flock);
  bool is_held() const;
  void sign(std::size_t count) const;

  std::filesystem::path folder_;
  std::string mark_;
  int descriptor_ = -1;
  std::jthread signer_;
};

// Of the run that holds the folder, or that died holding it. Empty for none.
std::string holder_mark(const std::filesystem::path& folder);

// False where the folder's file system refuses the locks that SQLite asks for.
bool has_locks(const std::filesystem::path& folder);

}  // namespace eegsweep
