#pragma once

#include <span>

#include "host/data/subject.hpp"

namespace eegsweep {

// The one subject, "all", of a sweep that has `pool` in [trials]. Each file keeps its own subject's name.
Subject pool_trials(const Sweep& sweep, std::span<const Subject> subjects, Names& warnings);

}  // namespace eegsweep
