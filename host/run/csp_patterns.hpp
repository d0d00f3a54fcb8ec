#pragma once

#include <string>
#include <vector>

#include "host/features/windowed_trials.hpp"
#include "host/store/findings.hpp"

namespace eegsweep {

// The outermost CSP components of the partition's first training set: both ends for two classes, and
// otherwise each class's first. Throws kernels::Unsolvable.
Patterns csp_patterns(const WindowedTrials& trials, const Partition& partition,
                      const std::vector<std::string>& classes);

}  // namespace eegsweep
