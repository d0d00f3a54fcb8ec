#pragma once

#include <cstddef>
#include <span>

#include "host/plan/work.hpp"

namespace eegsweep {

struct Resources {
  std::size_t threads = 1;
  std::size_t memory = 0;  // bytes
};

// Every core, and half of the memory.
Resources default_resources();

// How the memory is divided. None of it changes a result.
struct Budget {
  std::size_t threads = 1;
  std::size_t signal_bytes = 0;  // for trials in memory at once
  std::size_t cache_bytes = 0;   // for each thread
  std::size_t peak_bytes = 0;
};

// Uses fewer threads where all would not fit. Throws InputError where one does not.
Budget divide_memory(const Study& study, std::span<const BranchWork> work, const Resources& resources);

struct Estimate {
  double seconds = 0;
  std::size_t bytes = 0;
};

// For the whole study from nothing. The middle point of each grid stands in for a second stage's choice.
Estimate estimate(const Study& study, const Resources& resources);

}  // namespace eegsweep
