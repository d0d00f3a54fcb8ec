// Matrix products for the processor at hand (Eigen is built for the baseline). Each element is summed in
// order, so it does not depend on the other rows and columns.
#pragma once

#include <cstddef>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu {

// result = left x right. The rows of `right` and `result` are aligned, and padded to whole vectors.
template <class T>
struct Product {
  std::size_t rows, inner, columns;
  const T* left;
  std::size_t left_row_step, left_inner_step;
  const T* right;
  std::size_t right_stride;
  T* result;
  std::size_t result_stride;
};

void multiply(const Product<float>& product);

Matrix times(const Matrix& left, const Matrix& right);
// left' x right
Matrix transposed_times(const Matrix& left, const Matrix& right);
// matrix' x matrix, in half the time
Matrix column_products(const Matrix& matrix);

Matrix transpose_of(const Matrix& matrix);

}  // namespace eegsweep::kernels::cpu
