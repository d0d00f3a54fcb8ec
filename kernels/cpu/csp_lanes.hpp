#pragma once

#include "kernels/cpu/csp_batch.hpp"

namespace eegsweep::kernels::cpu {

// `csp_batch` for the tasks that are surely of full rank; the others get no filters. Needs
// 0 < 2 pairs <= channels.
std::vector<Matrix> full_rank_csps(std::span<const CspTask> tasks, std::size_t channels, std::size_t pairs,
                                   double shrinkage);

}  // namespace eegsweep::kernels::cpu
