// The rows that lie on the margin, with an updated QR factorisation of their edges: the differences
// between their features and those of the first, the anchor. Taking differences eliminates the bias, and
// orthogonal factors avoid the squared condition number of a kernel matrix.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernels/cpu/explicit_svm/products.hpp"

namespace eegsweep::kernels::cpu::explicit_svm {

class MarginBasis {
 public:
  MarginBasis(std::size_t dimension, std::size_t most_rows);

  // The anchor, then the row at the end of each edge.
  std::span<const std::size_t> rows() const { return rows_; }
  std::size_t edges() const { return rows_.size() - 1; }

  void spread_rows(std::size_t stride) {
    for (std::size_t& row : rows_) row *= stride;
  }
  void restart(std::size_t anchor) { rows_.assign(1, anchor); }

  // Overwrites `edge`. Returns false, and adds nothing, if it depends on the other edges.
  bool add(std::size_t row, Vector& edge);

  // Removes rows()[position]. Returns the unit vector that has left the span, valid until the next add.
  const double* remove(std::size_t position);

  // Splits `vector` into a sum of coefficients[e] * (edge e) and an orthogonal rest, which replaces it.
  // Returns the squared length of the rest, which is 0 where it is only rounding error.
  double decompose(Vector& vector, std::span<double> coefficients);

  // The shortest change to `weights` that lowers weights . (edge e) by excess[e]. Overwrites `excess`.
  void correct(std::span<double> excess, Vector& weights) const;

 private:
  double orthogonalise(Vector& vector, std::span<double> coordinates);

  std::vector<std::size_t> rows_;
  Matrix orthonormal_;  // edges x dimension
  Matrix triangle_;     // edge e is the sum over r <= e of triangle_(e, r) * (row r of orthonormal_)
  std::vector<double> leftovers_;
  Vector original_;
};

}  // namespace eegsweep::kernels::cpu::explicit_svm
