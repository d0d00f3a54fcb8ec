// A symmetric matrix kept as its lower triangle, row after row.
#pragma once

#include <algorithm>
#include <cstddef>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu::algebra {

// Also where the row of that index begins.
constexpr std::size_t triangle_size(std::size_t rows) { return rows * (rows + 1) / 2; }

inline void pack_triangle(const Matrix& matrix, double* triangle) {
  for (std::size_t row = 0; row < matrix.rows(); ++row)
    std::copy_n(matrix.data(row), row + 1, triangle + triangle_size(row));
}

inline Matrix unpack_triangle(const double* triangle, std::size_t size) {
  Matrix matrix(size, size);
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t column = 0; column <= row; ++column)
      matrix(row, column) = matrix(column, row) = *triangle++;
  }
  return matrix;
}

inline double triangle_trace(const double* triangle, std::size_t size) {
  double trace = 0;
  for (std::size_t row = 0; row < size; ++row) trace += triangle[triangle_size(row) + row];
  return trace;
}

}  // namespace eegsweep::kernels::cpu::algebra
