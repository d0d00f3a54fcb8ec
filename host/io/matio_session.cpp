#include "host/io/matio_session.hpp"

#include <mutex>
#include <utility>

#include "host/support/encoding.hpp"

namespace eegsweep::io {
namespace {

thread_local std::string first_error;

// A template, because the message is const only in newer versions of matio.
template <class Letter>
void keep_message(int level, Letter* message) {
  constexpr int failures = (MATIO_LOG_LEVEL_ERROR) | (MATIO_LOG_LEVEL_CRITICAL);
  if ((level & failures) != 0 && first_error.empty()) first_error = message;
}

}  // namespace

void capture_matio_messages() {
  static std::once_flag once;
  std::call_once(once, [] { Mat_LogInitFunc("eegsweep", keep_message); });
  first_error.clear();
}

std::unique_lock<std::mutex> lock_hdf5() {
  static std::mutex mutex;
  capture_matio_messages();
  std::unique_lock lock(mutex);
  Mat_LogInitFunc("eegsweep", keep_message);  // HDF5 keeps a handler for each thread
  return lock;
}

std::string take_matio_error() {
  const std::string message = std::exchange(first_error, {});
  return printable(message.substr(0, message.find('\n')));
}

}  // namespace eegsweep::io
