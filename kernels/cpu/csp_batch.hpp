#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu {

// Two covariances of equal trace, as packed triangles. `rounding` is as for `csp_filters`.
struct CspTask {
  const double *target = nullptr, *rest = nullptr;
  double rounding = 0;
};

// So many tasks take about the time of one, on the widest vectors.
inline constexpr std::size_t csp_batch_size = padded(1);

// `csp_filters` for each task, up to rounding, after each covariance C has become
// (1 - shrinkage) C + shrinkage I trace(C) / channels. The rank is that of the sum before it is shrunk.
// A task's filters do not depend on the other tasks.
std::vector<Matrix> csp_batch(std::span<const CspTask> tasks, std::size_t channels, std::size_t pairs,
                              double shrinkage);

// Each scatter's power wᵀ S w through each filter, as scatters x filters. The scatters are packed triangles
// in rows of a Matrix, and the filters are rows of `channels`.
Matrix scatter_powers(const std::vector<const double*>& scatters, const std::vector<const double*>& filters,
                      std::size_t channels);

}  // namespace eegsweep::kernels::cpu
