// Matrix-vector products. Every vector is aligned, and padded like a row of a Matrix.
#pragma once

#include <cstddef>
#include <span>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu::explicit_svm {

using Vector = AlignedVector<double>;

double dot(const double* left, const Vector& right);
inline double dot(const Vector& left, const Vector& right) { return dot(left.data(), right); }

double sum_of_squares(const Matrix& matrix);

// products[r] = (row r) . vector, for as many leading rows as there are products.
void dot_rows(const Matrix& matrix, const double* vector, std::span<double> products);

// sum = offset + the sum over r of weights[r] * (row r), in the padding too.
void combine_rows(const Matrix& matrix, std::span<const double> weights, double offset, double* sum);

// vector -= the sum over r of weights[r] * (row r).
void subtract_rows(const Matrix& matrix, std::span<const double> weights, double* vector);

// sum += factor * term.
void add_multiple(double factor, const double* term, Vector& sum);

// sum += factor * (a column of the matrix).
inline void add_column(const Matrix& matrix, std::size_t column, double factor, Vector& sum) {
  for (std::size_t row = 0; row < matrix.rows(); ++row) sum[row] += factor * matrix(row, column);
}

// A Givens rotation of rows `row` and `row + 1`.
void rotate_rows(Matrix& matrix, std::size_t row, double cosine, double sine);

}  // namespace eegsweep::kernels::cpu::explicit_svm
