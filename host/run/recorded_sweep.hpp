#pragma once

#include "host/store/table.hpp"
#include "host/sweep/sweep.hpp"

namespace eegsweep {

// The sweep that a run stored, which finds the recordings where they were.
Sweep sweep_of(const RunRecord& run);

}  // namespace eegsweep
