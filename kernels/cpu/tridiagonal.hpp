// A few eigenpairs of a symmetric tridiagonal matrix whose spectrum lies in [0, 1].
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu {

// First, last, second, second last... Found in that order, fewer pairs give the same vectors as more.
constexpr std::size_t place_from_outside(std::size_t index, std::size_t size) {
  return index % 2 == 0 ? index / 2 : size - 1 - index / 2;
}

// Falling.
std::vector<double> largest_eigenvalues(std::span<const double> diagonal,
                                        std::span<const double> off_diagonal, std::size_t count);

// A unit row for each of these eigenvalues. Gives nothing unless all are accurate.
std::optional<Matrix> eigenvectors_of(std::span<const double> diagonal, std::span<const double> off_diagonal,
                                      std::span<const double> values);

}  // namespace eegsweep::kernels::cpu
