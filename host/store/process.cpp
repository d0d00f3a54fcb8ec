#include "host/store/process.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>

namespace eegsweep {
namespace {

// The same for the processes that can see each other's ids. Empty where the system does not say.
std::string process_space() {
  std::string boot;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
  std::error_code error;
  const auto space = std::filesystem::read_symlink("/proc/self/ns/pid", error);
  // Other users' processes can be hidden.
  return boot.empty() || error ? "" : fmt::format("{}/{}/{}", boot, space.string(), getuid());
}

// It tells a process from a later one with its id. Empty once the process has ended.
std::string start_time(const std::string& id) {
  std::string line, word;
  std::getline(std::ifstream("/proc/" + id + "/stat"), line);
  std::istringstream fields(line.substr(line.rfind(')') + 1));
  if (!(fields >> word) || word == "Z" || word == "X") return "";
  for (int field = 4; field <= 22; ++field) fields >> word;
  return word;
}

}  // namespace

std::string process_mark() {
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  return fmt::format("{} {} {} {}", host.data(), getpid(), process_space(),
                     start_time(std::to_string(getpid())));
}

Liveness liveness_of(const std::string& mark) {
  std::string host, id, space, started;
  std::istringstream(mark) >> host >> id >> space >> started;
  if (started.empty() || space != process_space()) return Liveness::unknown;
  return start_time(id) == started ? Liveness::alive : Liveness::ended;
}

std::string unique_name() {
  const std::chrono::nanoseconds now = std::chrono::system_clock::now().time_since_epoch();
  return fmt::format("{:016x}{:08x}", now.count(), std::random_device()());
}

}  // namespace eegsweep
