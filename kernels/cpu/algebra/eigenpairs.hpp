#pragma once

#include <cstddef>
#include <vector>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu::algebra {

struct Eigenpairs {
  std::vector<double> values;  // falling
  Matrix vectors;              // a unit row for each

  // The matrix with these vectors, and with `function` of each value.
  Matrix mapped(double (*function)(double)) const;
  // How many values exceed both `floor` and the share of the largest that counts towards a rank.
  std::size_t rank(double floor = 0) const;
};

// Of a finite symmetric matrix, both of whose triangles are filled in. Throws Unsolvable.
Eigenpairs eigenpairs(Matrix matrix);

// The same for a matrix with no negative eigenvalue. It is faster, but the vectors may be off by 1e-9.
Eigenpairs quick_eigenpairs(Matrix matrix);

// At least the first `count` of those, for a matrix with no negative eigenvalue.
Eigenpairs leading_eigenpairs(const Matrix& matrix, std::size_t count);

}  // namespace eegsweep::kernels::cpu::algebra
