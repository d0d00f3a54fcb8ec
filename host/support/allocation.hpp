#pragma once

#include <cstddef>
#include <filesystem>
#include <limits>

namespace eegsweep {

// The largest number stands for no limit.
struct Allocation {
  std::size_t cpus = std::numeric_limits<std::size_t>::max();
  std::size_t bytes = std::numeric_limits<std::size_t>::max();
};

// What this process's control groups and its batch job allow it. `root` holds proc and sys.
Allocation allocation(const std::filesystem::path& root = "/");

}  // namespace eegsweep
