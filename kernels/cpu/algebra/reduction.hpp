// The two halves of a symmetric eigensolver.
#pragma once

#include <vector>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu::algebra {

// The matrix is basisᵀ T basis, where T is tridiagonal.
struct Reduction {
  std::vector<double> diagonal, off_diagonal;
  Matrix basis;
};

// For a symmetric matrix whose largest entries are near 1.
Reduction reduce_to_tridiagonal(Matrix matrix);

// Rotates until the diagonal holds the eigenvalues and the basis the eigenvectors. False if it does not.
[[nodiscard]] bool diagonalise(Reduction& reduction);

}  // namespace eegsweep::kernels::cpu::algebra
