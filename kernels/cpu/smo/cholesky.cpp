#include "kernels/cpu/smo/cholesky.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/smo/cholesky.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::smo::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

HWY_INLINE double dot(const double* x, const double* y, std::size_t size) {
  const hn::ScalableTag<double> d;
  const std::size_t lanes = hn::Lanes(d);
  auto even = hn::Zero(d);
  auto odd = hn::Zero(d);
  std::size_t k = 0;
  for (; k + 2 * lanes <= size; k += 2 * lanes) {
    even = hn::MulAdd(hn::LoadU(d, x + k), hn::LoadU(d, y + k), even);
    odd = hn::MulAdd(hn::LoadU(d, x + k + lanes), hn::LoadU(d, y + k + lanes), odd);
  }
  double sum = hn::GetLane(hn::SumOfLanes(d, hn::Add(even, odd)));
  for (; k < size; ++k) sum += x[k] * y[k];
  return sum;
}

// y -= multiple * x
HWY_INLINE void subtract(double multiple, const double* x, double* y, std::size_t size) {
  const hn::ScalableTag<double> d;
  std::size_t k = 0;
  for (; k + hn::Lanes(d) <= size; k += hn::Lanes(d)) {
    hn::StoreU(hn::NegMulAdd(hn::Set(d, multiple), hn::LoadU(d, x + k), hn::LoadU(d, y + k)), d, y + k);
  }
  for (; k < size; ++k) y[k] -= multiple * x[k];
}

void factorise(Matrix& matrix, double least_pivot) {
  for (std::size_t column = 0; column < matrix.rows(); ++column) {
    double* pivot_row = matrix.data(column);
    pivot_row[column] =
        std::sqrt(std::max(least_pivot, pivot_row[column] - dot(pivot_row, pivot_row, column)));
    const double inverse = 1 / pivot_row[column];
    for (std::size_t row = column + 1; row < matrix.rows(); ++row) {
      matrix(row, column) = (matrix(row, column) - dot(matrix.data(row), pivot_row, column)) * inverse;
    }
  }
}

void solve_lower(const Matrix& factor, std::span<double> x, std::size_t first) {
  for (std::size_t row = first; row < x.size(); ++row) {
    x[row] = (x[row] - dot(factor.data(row) + first, &x[first], row - first)) * (1 / factor(row, row));
  }
}

void solve_upper(const Matrix& factor, std::span<double> x) {
  for (std::size_t row = x.size(); row-- > 0;) {
    x[row] *= 1 / factor(row, row);
    subtract(x[row], factor.data(row), x.data(), row);
  }
}

void project_out(std::span<const double> unit, std::span<double> x) {
  subtract(dot(unit.data(), x.data(), x.size()), unit.data(), x.data(), x.size());
}

void normalise(std::span<double> x) {
  const double inverse = 1 / std::sqrt(dot(x.data(), x.data(), x.size()));
  for (double& value : x) value *= inverse;
}

}  // namespace eegsweep::kernels::cpu::smo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu::smo {

HWY_EXPORT(factorise);
HWY_EXPORT(solve_lower);
HWY_EXPORT(solve_upper);
HWY_EXPORT(project_out);
HWY_EXPORT(normalise);

void factorise(Matrix& matrix, double least_pivot) { HWY_DYNAMIC_DISPATCH(factorise)(matrix, least_pivot); }

void solve_lower(const Matrix& factor, std::span<double> x, std::size_t first) {
  HWY_DYNAMIC_DISPATCH(solve_lower)(factor, x, first);
}

void solve_upper(const Matrix& factor, std::span<double> x) { HWY_DYNAMIC_DISPATCH(solve_upper)(factor, x); }

void project_out(std::span<const double> unit, std::span<double> x) {
  HWY_DYNAMIC_DISPATCH(project_out)(unit, x);
}

void normalise(std::span<double> x) { HWY_DYNAMIC_DISPATCH(normalise)(x); }

}  // namespace eegsweep::kernels::cpu::smo
#endif
