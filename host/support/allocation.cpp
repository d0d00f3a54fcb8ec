#include "host/support/allocation.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <string>

namespace eegsweep {
namespace {

// Whatever is not positive sets no limit: "max", -1, and Slurm's 0 for all of a node's memory.
void lower_to(std::size_t& limit, std::int64_t value) {
  if (value > 0) limit = std::min(limit, static_cast<std::size_t>(value));
}

std::int64_t number_in_file(const std::filesystem::path& file) {
  std::int64_t value = 0;
  std::ifstream(file) >> value;
  return value;
}

std::int64_t number_in_variable(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr ? 0 : std::clamp(std::strtoll(text, nullptr, 10), 0LL, 1LL << 30);
}

void apply_group(const std::filesystem::path& group, Allocation& limits) {
  lower_to(limits.bytes, number_in_file(group / "memory.max"));
  lower_to(limits.bytes, number_in_file(group / "memory.limit_in_bytes"));
  std::int64_t quota = number_in_file(group / "cpu.cfs_quota_us");
  std::int64_t period = number_in_file(group / "cpu.cfs_period_us");
  std::ifstream(group / "cpu.max") >> quota >> period;
  if (quota > 0 && period > 0) lower_to(limits.cpus, (quota - 1) / period + 1);
}

// A line is "0::PATH" in version 2, and "ID:CONTROLLERS:PATH" in version 1.
void apply_control_groups(const std::filesystem::path& root, Allocation& limits) {
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::size_t first = line.find(':') + 1, second = line.find(":/", first);
    if (second == std::string::npos) continue;
    const std::filesystem::path mount = root / "sys/fs/cgroup" / line.substr(first, second - first);
    // A limit on any ancestor applies too.
    for (std::filesystem::path group = line.substr(second + 2);; group = group.parent_path()) {
      apply_group(mount / group, limits);
      if (!group.has_relative_path()) break;
    }
  }
}

// Not every cluster confines its jobs to what they were given.
void apply_batch_job(Allocation& limits) {
  for (const char* name : {"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "LSB_DJOB_NUMPROC"})
    lower_to(limits.cpus, number_in_variable(name));
  if (std::getenv("PBS_JOBID") != nullptr) lower_to(limits.cpus, number_in_variable("NCPUS"));
  constexpr std::int64_t most_mebibytes = 1 << 30;
  const std::int64_t by_cpu =
      number_in_variable("SLURM_MEM_PER_CPU") * number_in_variable("SLURM_CPUS_ON_NODE");
  lower_to(limits.bytes, std::min(by_cpu, most_mebibytes) << 20);
  lower_to(limits.bytes, number_in_variable("SLURM_MEM_PER_NODE") << 20);
}

}  // namespace

Allocation allocation(const std::filesystem::path& root) {
  Allocation limits;
  apply_control_groups(root, limits);
  apply_batch_job(limits);
  return limits;
}

}  // namespace eegsweep
