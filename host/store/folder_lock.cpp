#include "host/store/folder_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <condition_variable>
#include <fstream>
#include <mutex>
#include <utility>

#include "host/store/process.hpp"

namespace eegsweep {
namespace {

constexpr std::chrono::milliseconds signing_interval(1000), watching_interval(200);
constexpr std::chrono::seconds longest_silence(15);

// Opened anew each time, since only then does NFS ask its server.
std::string signature_in(const std::filesystem::path& folder) {
  std::string text;
  std::getline(std::ifstream(folder / ".holder"), text, '\0');
  return text;
}

bool keeps_signing(const std::filesystem::path& folder) {
  const std::string first = signature_in(folder);
  for (std::chrono::milliseconds waited(0); waited < longest_silence; waited += watching_interval) {
    std::this_thread::sleep_for(watching_interval);
    if (signature_in(folder) != first) return true;
  }
  return false;
}

[[noreturn]] void refuse_folder(const std::filesystem::path& folder, std::error_code error) {
  const std::string message =
      folder.string() + ": cannot be used as the results folder: " + error.message() + ".";
  if (error == std::errc::no_space_on_device || error.value() == EDQUOT) throw std::runtime_error(message);
  throw InputError(message);
}

}  // namespace

FolderLock::FolderLock(std::filesystem::path folder)
    : folder_(std::move(folder)), mark_(process_mark() + ' ' + unique_name()) {
  std::error_code error;
  std::filesystem::create_directories(folder_, error);
  if (error) refuse_folder(folder_, error);
  descriptor_ = open((folder_ / ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (descriptor_ < 0) refuse_folder(folder_, {errno, std::generic_category()});
  try {
    const bool has_flock = flock(descriptor_, LOCK_EX | LOCK_NB) == 0;
    if (!has_flock && errno == EWOULDBLOCK) throw FolderBusy(folder_);
    claim(has_flock);
  } catch (...) {
    close(descriptor_);
    throw;
  }
  signer_ = std::jthread([this](const std::stop_token& stop) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any alarm;
    for (std::size_t count = 1;
         !alarm.wait_for(lock, stop, signing_interval, [&] { return stop.stop_requested(); }); ++count)
      sign(count);
  });
}

FolderLock::~FolderLock() {
  signer_ = {};
  if (is_held()) unlink((folder_ / ".holder").c_str());
  close(descriptor_);
}

void FolderLock::claim(bool has_flock) {
  const auto file = folder_ / ".holder";
  if (std::error_code error; std::filesystem::exists(file, error)) {
    const Liveness holder = liveness_of(holder_mark(folder_));
    if (holder == Liveness::unknown ? keeps_signing(folder_) : holder == Liveness::alive && !has_flock)
      throw FolderBusy(folder_);
    unlink(file.c_str());
  }
  const int created = open(file.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (created < 0 && errno == EEXIST) throw FolderBusy(folder_);
  if (created < 0) refuse_folder(folder_, {errno, std::generic_category()});
  const std::string line = mark_ + '\n';
  errno = ENOSPC;
  const bool is_written = std::cmp_equal(write(created, line.data(), line.size()), line.size());
  if (close(created) == 0 && is_written) return;
  const std::error_code error(errno, std::generic_category());
  unlink(file.c_str());
  refuse_folder(folder_, error);
}

bool FolderLock::is_held() const { return holder_mark(folder_) == mark_; }

void FolderLock::sign(std::size_t count) const {
  std::fstream file(folder_ / ".holder");
  if (std::string line; std::getline(file, line) && line == mark_) file.seekp(file.tellg()) << count << '\n';
}

void FolderLock::require_held() const {
  if (!is_held()) throw InputError(folder_, "another eegsweep run has taken this folder, so this one stops.");
}

std::string holder_mark(const std::filesystem::path& folder) {
  const std::string signature = signature_in(folder);
  return signature.substr(0, signature.find('\n'));
}

// Not on the database itself, since closing any descriptor of a file drops the process's locks on it.
bool has_locks(const std::filesystem::path& folder) {
  const int descriptor = open((folder / ".lock").c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return true;
  struct flock range = {.l_type = F_RDLCK, .l_whence = SEEK_SET};
  const bool is_refused =
      fcntl(descriptor, F_GETLK, &range) != 0 && (errno == ENOSYS || errno == ENOLCK || errno == EOPNOTSUPP);
  close(descriptor);
  return !is_refused;
}

}  // namespace eegsweep
