// Dense products. An entry's bits depend on its own operands alone, not on its place or the matrices' sizes.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu::algebra {

// left right
Matrix product(const Matrix& left, const Matrix& right);

// leftᵀ right
Matrix transposed_product(const Matrix& left, const Matrix& right);

// The same, where that is known to be symmetric.
Matrix symmetric_product(const Matrix& left, const Matrix& right);

// Rows of one length, each aligned and padded as a Matrix's.
using Rows = std::vector<const double*>;
Rows rows_of(const Matrix& matrix);

// The dot product of each row on the left with each on the right. It is the faster one for long rows.
Matrix row_products(const Rows& left, const Rows& right, std::size_t length);

// The mean of each set of rows.
Matrix row_means(std::span<const Rows> sets, std::size_t length);

Matrix select_rows(const Matrix& matrix, std::span<const std::size_t> rows);

// Needs no alignment or padding.
Matrix as_columns(const Rows& rows, std::size_t length);
inline Matrix transposed(const Matrix& matrix) { return as_columns(rows_of(matrix), matrix.columns()); }

// Of all entries, for matrices of one shape.
double inner_product(const Matrix& left, const Matrix& right);
void add_multiple(Matrix& sum, double weight, const Matrix& term);
void multiply_entries(Matrix& matrix, const Matrix& factors);

}  // namespace eegsweep::kernels::cpu::algebra
