#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu {

// Unit eigenvectors (as rows, by falling eigenvalue) for the `pairs` largest and `pairs` smallest eigenvalues
// of a symmetric tridiagonal matrix whose spectrum lies in [0, 1]. Gives nothing unless all are accurate.
std::optional<Matrix> outer_eigenvectors(std::span<const double> diagonal,
                                         std::span<const double> off_diagonal, std::size_t pairs);

}  // namespace eegsweep::kernels::cpu
