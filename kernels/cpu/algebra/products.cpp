// Eigen's products are compiled for the baseline instruction set only, which is a third as fast.
#include "kernels/cpu/algebra/products.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/algebra/products.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::algebra::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Vector = hn::Vec<Tag>;
constexpr std::size_t lanes = hn::MaxLanes(Tag());

// Entry (row, term) of the left factor is at left[row * row_step + term * term_step].
struct Factor {
  const double* values;
  std::size_t row_step, term_step;
};

// Rows that overhang repeat the last.
template <std::size_t tile_rows, std::size_t strip_vectors>
HWY_INLINE void multiply_tile(const Factor& left, const Matrix& right, std::size_t top, std::size_t column,
                              Matrix& result) {
  const Tag tag;
  Vector sums[tile_rows][strip_vectors];
  std::size_t rows[tile_rows];
  for (std::size_t row = 0; row < tile_rows; ++row) {
    rows[row] = std::min(top + row, result.rows() - 1);
    for (auto& sum : sums[row]) sum = hn::Zero(tag);
  }
  const double *weights = left.values, *values = right.data() + column;
  const std::size_t stride = right.stride();
  for (std::size_t term = right.rows(); term > 0; --term, weights += left.term_step, values += stride) {
    Vector parts[strip_vectors];
    for (std::size_t part = 0; part < strip_vectors; ++part)
      parts[part] = hn::Load(tag, values + part * lanes);
    for (std::size_t row = 0; row < tile_rows; ++row) {
      const Vector weight = hn::Set(tag, weights[rows[row] * left.row_step]);
      for (std::size_t part = 0; part < strip_vectors; ++part)
        sums[row][part] = hn::MulAdd(weight, parts[part], sums[row][part]);
    }
  }
  double* first = result.data() + column;
  for (std::size_t row = 0; row < tile_rows; ++row) {
    for (std::size_t part = 0; part < strip_vectors; ++part)
      hn::Store(sums[row][part], tag, first + rows[row] * stride + part * lanes);
  }
}

template <std::size_t width>
void multiply_strip(const Factor& left, const Matrix& right, std::size_t top, std::size_t column,
                    Matrix& result) {
  constexpr std::size_t sums = lanes == padded(1) ? 16 : 12;  // AVX-512 has twice the registers
  constexpr std::size_t height = std::clamp<std::size_t>(sums * lanes / width, 1, 8);
  for (; top < result.rows(); top += height)
    multiply_tile<height, width / lanes>(left, right, top, column, result);
}

void multiply(const Matrix& left, const Matrix& right, bool is_transposed, bool is_symmetric,
              Matrix& result) {
  const Factor factor =
      is_transposed ? Factor{left.data(), 1, left.stride()} : Factor{left.data(), left.stride(), 1};
  constexpr std::size_t wide = std::max(padded(1), 2 * lanes);
  std::size_t first = 0;
  for (; first + wide <= result.stride(); first += wide)
    multiply_strip<wide>(factor, right, is_symmetric ? first : 0, first, result);
  if (first < result.stride())
    multiply_strip<padded(1)>(factor, right, is_symmetric ? first : 0, first, result);
  for (std::size_t row = 0; is_symmetric && row < result.rows(); ++row) {
    for (std::size_t column = 0; column < row; ++column) result(column, row) = result(row, column);
  }
}

// With its operands, a tile of 3 x 4 fills 16 registers.
void multiply_rows(const Rows& left, const Rows& right, std::size_t length, Matrix& result) {
  const Tag tag;
  constexpr std::size_t height = 3, width = 4;
  for (std::size_t top = 0; top < left.size(); top += height) {
    for (std::size_t first = 0; first < right.size(); first += width) {
      const double *ups[height], *downs[width];
      for (std::size_t row = 0; row < height; ++row) ups[row] = left[std::min(top + row, left.size() - 1)];
      for (std::size_t column = 0; column < width; ++column)
        downs[column] = right[std::min(first + column, right.size() - 1)];
      Vector sums[height * width];
      for (auto& sum : sums) sum = hn::Zero(tag);
      for (std::size_t index = 0; index < length; index += lanes) {
        Vector values[height];
        for (std::size_t row = 0; row < height; ++row) values[row] = hn::Load(tag, ups[row] + index);
        for (std::size_t column = 0; column < width; ++column) {
          const Vector other = hn::Load(tag, downs[column] + index);
          for (std::size_t row = 0; row < height; ++row)
            sums[row * width + column] = hn::MulAdd(values[row], other, sums[row * width + column]);
        }
      }
      double totals[height * width];
      for (std::size_t index = 0; index < height * width; ++index)
        totals[index] = hn::GetLane(hn::SumOfLanes(tag, sums[index]));
      for (std::size_t row = top; row < std::min(top + height, left.size()); ++row)
        std::copy_n(totals + (row - top) * width, std::min(width, right.size() - first), &result(row, first));
    }
  }
}

// Sets share rows, so all of them take one stretch while it is in the cache.
template <std::size_t count>
HWY_INLINE void average_stretch(std::span<const Rows> sets, std::size_t first, Matrix& means) {
  const Tag tag;
  for (std::size_t set = 0; set < sets.size(); ++set) {
    Vector sums[count];
    for (auto& sum : sums) sum = hn::Zero(tag);
    for (const double* row : sets[set]) {
      for (std::size_t part = 0; part < count; ++part)
        sums[part] = hn::Add(sums[part], hn::Load(tag, row + first + part * lanes));
    }
    const Vector share = hn::Set(tag, 1 / static_cast<double>(sets[set].size()));
    double* mean = means.data(set) + first;
    for (std::size_t part = 0; part < count; ++part)
      hn::Store(hn::Mul(sums[part], share), tag, mean + part * lanes);
  }
}

void average_rows(std::span<const Rows> sets, Matrix& means) {
  std::size_t first = 0;
  for (; first + 8 * lanes <= means.stride(); first += 8 * lanes) average_stretch<8>(sets, first, means);
  for (; first < means.stride(); first += lanes) average_stretch<1>(sets, first, means);
}

void add_scaled(double* sum, double weight, const double* term, std::size_t count) {
  const Tag tag;
  const Vector factor = hn::Set(tag, weight);
  for (std::size_t index = 0; index < count; index += lanes)
    hn::Store(hn::MulAdd(factor, hn::Load(tag, term + index), hn::Load(tag, sum + index)), tag, sum + index);
}

void scale_each(double* values, const double* factors, std::size_t count) {
  const Tag tag;
  for (std::size_t index = 0; index < count; index += lanes)
    hn::Store(hn::Load(tag, values + index) * hn::Load(tag, factors + index), tag, values + index);
}

}  // namespace
}  // namespace eegsweep::kernels::cpu::algebra::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu::algebra {

HWY_EXPORT(multiply);
HWY_EXPORT(multiply_rows);
HWY_EXPORT(average_rows);
HWY_EXPORT(add_scaled);
HWY_EXPORT(scale_each);

Matrix product(const Matrix& left, const Matrix& right) {
  Matrix result(left.rows(), right.columns());
  HWY_DYNAMIC_DISPATCH(multiply)(left, right, false, false, result);
  return result;
}

Matrix transposed_product(const Matrix& left, const Matrix& right) {
  Matrix result(left.columns(), right.columns());
  HWY_DYNAMIC_DISPATCH(multiply)(left, right, true, false, result);
  return result;
}

Matrix symmetric_product(const Matrix& left, const Matrix& right) {
  Matrix result(right.columns(), right.columns());
  HWY_DYNAMIC_DISPATCH(multiply)(left, right, true, true, result);
  return result;
}

Rows rows_of(const Matrix& matrix) {
  Rows rows(matrix.rows());
  for (std::size_t row = 0; row < rows.size(); ++row) rows[row] = matrix.data(row);
  return rows;
}

Matrix row_products(const Rows& left, const Rows& right, std::size_t length) {
  Matrix result(left.size(), right.size());
  HWY_DYNAMIC_DISPATCH(multiply_rows)(left, right, length, result);
  return result;
}

Matrix row_means(std::span<const Rows> sets, std::size_t length) {
  Matrix means(sets.size(), length);
  HWY_DYNAMIC_DISPATCH(average_rows)(sets, means);
  return means;
}

Matrix select_rows(const Matrix& matrix, std::span<const std::size_t> rows) {
  Matrix selected(rows.size(), matrix.columns());
  for (std::size_t index = 0; index < rows.size(); ++index)
    std::ranges::copy(matrix.row(rows[index]), selected.data(index));
  return selected;
}

Matrix as_columns(const Rows& rows, std::size_t length) {
  Matrix columns(length, rows.size());
  for (std::size_t first = 0; first < rows.size(); first += padded(1)) {
    const std::size_t end = std::min(first + padded(1), rows.size());
    for (std::size_t index = 0; index < length; ++index) {
      for (std::size_t row = first; row < end; ++row) columns(index, row) = rows[row][index];
    }
  }
  return columns;
}

double inner_product(const Matrix& left, const Matrix& right) {
  return row_products({left.data()}, {right.data()}, left.rows() * left.stride())(0, 0);
}

void add_multiple(Matrix& sum, double weight, const Matrix& term) {
  HWY_DYNAMIC_DISPATCH(add_scaled)(sum.data(), weight, term.data(), sum.rows() * sum.stride());
}

void multiply_entries(Matrix& matrix, const Matrix& factors) {
  HWY_DYNAMIC_DISPATCH(scale_each)(matrix.data(), factors.data(), matrix.rows() * matrix.stride());
}

}  // namespace eegsweep::kernels::cpu::algebra
#endif
