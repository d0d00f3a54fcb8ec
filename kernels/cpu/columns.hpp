#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu {

inline Matrix select_columns(const Matrix& matrix, std::span<const std::size_t> columns) {
  Matrix selected(matrix.rows(), columns.size());
  for (std::size_t row = 0; row < matrix.rows(); ++row) {
    std::ranges::transform(columns, selected.data(row),
                           [all = matrix.data(row)](std::size_t column) { return all[column]; });
  }
  return selected;
}

}  // namespace eegsweep::kernels::cpu
