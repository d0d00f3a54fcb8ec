// Householder reflections, then implicit QR steps with Wilkinson's shift. All the work is on whole rows of
// a leading block, so every vector is aligned.
#include "kernels/cpu/algebra/reduction.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/cpu/algebra/products.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/algebra/reduction.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::algebra::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Vector = hn::Vec<Tag>;
constexpr std::size_t lanes = hn::MaxLanes(Tag());
constexpr double negligible_square = 1e-200;

template <std::size_t count>
HWY_INLINE void add_rows(const double* rows, std::size_t stride, const double* weights, std::size_t size,
                         double* sum) {
  const Tag tag;
  Vector factors[count];
  for (std::size_t row = 0; row < count; ++row) factors[row] = hn::Set(tag, weights[row]);
  for (std::size_t column = 0; column < size; column += lanes) {
    Vector total = hn::Load(tag, sum + column);
    for (std::size_t row = 0; row < count; ++row)
      total = hn::MulAdd(factors[row], hn::Load(tag, rows + row * stride + column), total);
    hn::Store(total, tag, sum + column);
  }
}

// weightsᵀ times the leading block.
void combine_rows(const Matrix& matrix, const double* weights, std::size_t size, double* sum) {
  std::fill_n(sum, padded(size), 0);
  std::size_t row = 0;
  for (; row + 4 <= size; row += 4) add_rows<4>(matrix.data(row), matrix.stride(), weights + row, size, sum);
  for (; row < size; ++row) add_rows<1>(matrix.data(row), matrix.stride(), weights + row, size, sum);
  std::fill(sum + size, sum + padded(size), 0);
}

template <bool mirrors, std::size_t count>
HWY_INLINE void subtract_rows(double* rows, std::size_t stride, const double* left, const double* right,
                              std::size_t top, std::size_t size) {
  const Tag tag;
  Vector lefts[count], rights[count];
  for (std::size_t row = 0; row < count; ++row) {
    lefts[row] = hn::Set(tag, left[top + row]);
    rights[row] = hn::Set(tag, right[top + row]);
  }
  for (std::size_t column = 0; column < size; column += lanes) {
    const Vector along = hn::Load(tag, right + column), across = hn::Load(tag, left + column);
    for (std::size_t row = 0; row < count; ++row) {
      double* entries = rows + (top + row) * stride + column;
      Vector value = hn::NegMulAdd(lefts[row], along, hn::Load(tag, entries));
      if constexpr (mirrors) value = hn::NegMulAdd(rights[row], across, value);
      hn::Store(value, tag, entries);
    }
  }
}

// Takes left rightᵀ, and perhaps its mirror image, off the leading block.
template <bool mirrors>
void subtract_outer(Matrix& matrix, const double* left, const double* right, std::size_t size) {
  std::size_t row = 0;
  for (; row + 4 <= size; row += 4)
    subtract_rows<mirrors, 4>(matrix.data(), matrix.stride(), left, right, row, size);
  for (; row < size; ++row) subtract_rows<mirrors, 1>(matrix.data(), matrix.stride(), left, right, row, size);
}

// Turns `row` into the u for which I - u uᵀ leaves only its last entry, and gives that entry.
double make_reflector(double* row, std::size_t size) {
  const double squares = std::transform_reduce(row, row + size, row, 0.0);
  const double last = -std::copysign(std::sqrt(squares), row[size - 1]);
  const double scale = squares > negligible_square ? 1 / std::sqrt(squares - last * row[size - 1]) : 0;
  row[size - 1] -= last;
  for (std::size_t index = 0; index < size; ++index) row[index] *= scale;
  std::fill(row + size, row + padded(size), 0);
  return last;
}

void reflect(Matrix& matrix, Reduction& reduction) {
  AlignedVector<double> image(matrix.stride());
  for (std::size_t size = matrix.rows() - 1; size > 0; --size) {
    double* reflector = matrix.data(size);
    reduction.diagonal[size] = reflector[size];
    reduction.off_diagonal[size - 1] = make_reflector(reflector, size);
    combine_rows(matrix, reflector, size, image.data());
    const double half = std::transform_reduce(reflector, reflector + size, image.data(), 0.0) / 2;
    for (std::size_t index = 0; index < size; ++index) image[index] -= half * reflector[index];
    subtract_outer<true>(matrix, reflector, image.data(), size);
  }
  reduction.diagonal[0] = matrix(0, 0);

  Matrix columns(matrix.rows(), matrix.rows());
  for (std::size_t row = 0; row < matrix.rows(); ++row) columns(row, row) = 1;
  for (std::size_t size = 1; size < matrix.rows(); ++size) {
    combine_rows(columns, matrix.data(size), size, image.data());
    subtract_outer<false>(columns, matrix.data(size), image.data(), size);
  }
  reduction.basis = transposed(columns);
}

HWY_INLINE void rotate_rows(double* upper, std::size_t stride, double cosine, double sine) {
  const Tag tag;
  const Vector cosines = hn::Set(tag, cosine), sines = hn::Set(tag, sine);
  for (const double* end = upper + stride; upper < end; upper += padded(1)) {
    for (std::size_t part = 0; part < padded(1); part += lanes) {
      const Vector top = hn::Load(tag, upper + part), bottom = hn::Load(tag, upper + stride + part);
      hn::Store(hn::MulAdd(cosines, top, hn::Mul(sines, bottom)), tag, upper + part);
      hn::Store(hn::NegMulAdd(sines, top, hn::Mul(cosines, bottom)), tag, upper + stride + part);
    }
  }
}

void chase_bulge(Reduction& reduction, std::size_t first, std::size_t last) {
  double *diagonal = reduction.diagonal.data(), *off = reduction.off_diagonal.data();
  double* rows = reduction.basis.data();
  const std::size_t stride = reduction.basis.stride();
  const double gap = (diagonal[last - 1] - diagonal[last]) / 2, coupling = off[last - 1] * off[last - 1];
  const double shift =
      diagonal[last] - coupling / (gap + std::copysign(std::sqrt(gap * gap + coupling), gap));
  double upper = diagonal[first], beside = off[first], lead = upper - shift, bulge = beside;
  for (std::size_t row = first; row < last; ++row) {
    if (lead * lead + bulge * bulge < negligible_square) lead = std::sqrt(negligible_square);
    // The root and the division do not wait for each other.
    const double square = lead * lead + bulge * bulge, length = std::sqrt(square), inverse = 1 / square;
    const double cosine = lead * inverse * length, sine = bulge * inverse * length;
    const double turn = bulge * (diagonal[row + 1] - upper) + 2 * lead * beside;
    const double moved = bulge * turn * inverse;
    if (row > first) off[row - 1] = length;
    diagonal[row] = upper + moved;
    upper = diagonal[row + 1] - moved;
    lead = lead * turn * inverse - beside;
    if (row + 1 < last) {
      bulge = sine * off[row + 1];
      beside = cosine * off[row + 1];
    }
    rotate_rows(rows + row * stride, stride, cosine, sine);
  }
  diagonal[last] = upper;
  off[last - 1] = lead;
}

bool rotate(Reduction& reduction) {
  const std::vector<double>& diagonal = reduction.diagonal;
  const auto splits_above = [&](std::size_t row) {
    return std::abs(reduction.off_diagonal[row - 1]) <=
           1e-16 * (std::abs(diagonal[row - 1]) + std::abs(diagonal[row])) + 1e-20;
  };
  std::size_t steps = 0;
  for (std::size_t last = diagonal.size() - 1; last > 0;) {
    std::size_t first = last;
    while (first > 0 && !splits_above(first)) --first;
    if (first > 0) reduction.off_diagonal[first - 1] = 0;
    if (first == last) {
      --last;
    } else {
      if (++steps > 30 * diagonal.size()) return false;
      chase_bulge(reduction, first, last);
    }
  }
  return true;
}

}  // namespace
}  // namespace eegsweep::kernels::cpu::algebra::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu::algebra {

HWY_EXPORT(reflect);
HWY_EXPORT(rotate);

Reduction reduce_to_tridiagonal(Matrix matrix) {
  Reduction reduction{std::vector<double>(matrix.rows()), std::vector<double>(matrix.rows() - 1)};
  HWY_DYNAMIC_DISPATCH(reflect)(matrix, reduction);
  return reduction;
}

bool diagonalise(Reduction& reduction) { return HWY_DYNAMIC_DISPATCH(rotate)(reduction); }

}  // namespace eegsweep::kernels::cpu::algebra
#endif
