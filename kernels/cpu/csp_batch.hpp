#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu {

// Two covariances of equal trace, as packed triangles. `rounding` is the variance that the samples' storage
// adds to their sum in any direction.
struct CspTask {
  const double *target = nullptr, *rest = nullptr;
  double rounding = 0;
};

// So many tasks take about the time of one, on the widest vectors.
inline constexpr std::size_t csp_batch_size = padded(1);

// Solves target w = λ (target + rest) w with wᵀ (target + rest) w = 1, in the subspace where the sum has full
// rank. Gives filters x channels by falling λ: `pairs` from each end, or half the rank where that is less.
// Each covariance C first becomes (1 - shrinkage) C + shrinkage I trace(C) / channels; the rank is that of
// the sum before this. A task's filters do not depend on the other tasks.
std::vector<Matrix> csp_batch(std::span<const CspTask> tasks, std::size_t channels, std::size_t pairs,
                              double shrinkage);

// The rank that `csp_batch` finds for this sum of the covariances, of which it reads the lower triangle.
std::size_t csp_rank(Matrix sum, double rounding);

// Each scatter's power wᵀ S w through each filter, as scatters x filters. The scatters are packed triangles
// in rows of a Matrix, and the filters are rows of `channels`.
Matrix scatter_powers(const std::vector<const double*>& scatters, const std::vector<const double*>& filters,
                      std::size_t channels);

}  // namespace eegsweep::kernels::cpu
