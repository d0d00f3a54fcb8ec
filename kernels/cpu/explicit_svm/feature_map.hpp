// Coordinates in which a kernel is a plain dot product. They are centred on the training rows, which
// changes only the bias and keeps large common terms from cancelling.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <vector>

#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu::explicit_svm {

struct FeatureMap {
  Matrix train;  // coordinates x training rows
  Matrix test;   // coordinates x test rows
  // Where the coordinates come from a kernel matrix, the most by which they may miss one of its values.
  double kernel_error = 0;
  // What it takes to map other rows later.
  bool is_factored = false;
  std::vector<std::size_t> pivots;  // of the kernel matrix
  Matrix factor;                    // their coordinates, before centring
  std::vector<double> centre;
};

// A kernel that overflows, or whose coordinates would not fit in memory.
struct UnusableKernel : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// For x . z.
FeatureMap linear_map(const Problem& problem);

// For (1 + x . z / scale^2)^degree: weighted monomials, or a Cholesky factor of the kernel matrix where
// they far outnumber the rows. Throws UnusableKernel.
FeatureMap polynomial_map(const Problem& problem, double scale, int degree);

// Without the constant, which the bias absorbs.
double count_monomials(std::size_t features, int degree);

// The two kinds of polynomial coordinates, uncentred, for any rows. Model files depend on their order.
Matrix monomials(const Matrix& features, double scale, int degree, std::size_t count);
Matrix factor_coordinates(const Matrix& pivot_rows, const Matrix& factor, const Matrix& features,
                          double scale, int degree);

}  // namespace eegsweep::kernels::cpu::explicit_svm
