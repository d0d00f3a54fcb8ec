// Where features outnumber rows, a Cholesky factor of the centred rows' products can stand in for the
// features.
#pragma once

#include <optional>
#include <vector>

#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

// Takes each feature's mean from it, and returns the means. A constant feature becomes exactly zero.
std::vector<double> centre_features(Matrix& features);

struct RowSpan {
  // `centred` is features x rows.
  explicit RowSpan(const Matrix& centred);

  // Fills the first rows of `result`, which is coordinates x rows.
  void copy_coordinates(Matrix& result, std::size_t count) const;

  Matrix factor;      // its lower triangle
  double jitter = 0;  // added to each row's square, since centred rows are dependent
};

// The problem with one feature for each training row. It has the same distances to training rows, and the
// same products with them once centred, which is all that a linear or an RBF SVM sees. Gives nothing unless
// the problem is wide enough to gain by it, and its rows are clearly independent.
std::optional<Problem> in_row_span(const Problem& problem);

}  // namespace eegsweep::kernels::cpu
