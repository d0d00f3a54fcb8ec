#include "kernels/cpu/explicit_svm/products.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/explicit_svm/products.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::explicit_svm::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Pack = hn::Vec<Tag>;
constexpr Tag tag;
constexpr std::size_t lanes = hn::MaxLanes(tag);

template <std::size_t count>
HWY_INLINE void dot_tile(const double* rows, std::size_t stride, const double* vector, double* products) {
  Pack sums[count];  // std::array cannot construct NEON vectors under run-time dispatch
  for (Pack& sum : sums) sum = hn::Zero(tag);
  for (std::size_t column = 0; column < stride; column += lanes) {
    const Pack values = hn::Load(tag, vector + column);
    for (std::size_t row = 0; row < count; ++row) {
      sums[row] = hn::MulAdd(hn::Load(tag, rows + row * stride + column), values, sums[row]);
    }
  }
  for (std::size_t row = 0; row < count; ++row) products[row] = hn::GetLane(hn::SumOfLanes(tag, sums[row]));
}

double dot(const double* left, const double* right, std::size_t size) {
  double product = 0;
  dot_tile<1>(left, size, right, &product);
  return product;
}

void dot_rows(const Matrix& matrix, const double* vector, std::span<double> products) {
  const std::size_t stride = matrix.stride();
  std::size_t row = 0;
  for (; row + 4 <= products.size(); row += 4) dot_tile<4>(matrix.data(row), stride, vector, &products[row]);
  for (; row < products.size(); ++row) dot_tile<1>(matrix.data(row), stride, vector, &products[row]);
}

// Combines rows over all whole tiles of `count` vectors from `column` on, and returns where it stopped.
template <std::size_t count, class Finish>
HWY_INLINE std::size_t combine_tiles(const Matrix& matrix, std::span<const double> weights,
                                     std::size_t column, const Finish& finish) {
  const std::size_t stride = matrix.stride();
  for (; column + count * lanes <= stride; column += count * lanes) {
    Pack sums[count];
    for (Pack& sum : sums) sum = hn::Zero(tag);
    for (std::size_t row = 0; row < weights.size(); ++row) {
      const Pack weight = hn::Set(tag, weights[row]);
      const double* values = matrix.data() + row * stride + column;
      for (std::size_t part = 0; part < count; ++part) {
        sums[part] = hn::MulAdd(hn::Load(tag, values + part * lanes), weight, sums[part]);
      }
    }
    for (std::size_t part = 0; part < count; ++part) finish(column + part * lanes, sums[part]);
  }
  return column;
}

template <class Finish>
HWY_INLINE void combine(const Matrix& matrix, std::span<const double> weights, const Finish& finish) {
  std::size_t column = combine_tiles<8>(matrix, weights, 0, finish);
  column = combine_tiles<4>(matrix, weights, column, finish);
  column = combine_tiles<2>(matrix, weights, column, finish);
  combine_tiles<1>(matrix, weights, column, finish);
}

struct StoreWithOffset {
  double offset;
  double* sum;
  HWY_INLINE void operator()(std::size_t column, Pack values) const {
    hn::Store(hn::Add(values, hn::Set(tag, offset)), tag, sum + column);
  }
};

struct SubtractFrom {
  double* vector;
  HWY_INLINE void operator()(std::size_t column, Pack values) const {
    hn::Store(hn::Sub(hn::Load(tag, vector + column), values), tag, vector + column);
  }
};

void combine_rows(const Matrix& matrix, std::span<const double> weights, double offset, double* sum) {
  combine(matrix, weights, StoreWithOffset{offset, sum});
}

void subtract_rows(const Matrix& matrix, std::span<const double> weights, double* vector) {
  combine(matrix, weights, SubtractFrom{vector});
}

void add_multiple(double factor, const double* term, Vector& sum) {
  const Pack factors = hn::Set(tag, factor);
  double* values = sum.data();
  for (std::size_t index = 0, size = sum.size(); index < size; index += lanes) {
    hn::Store(hn::MulAdd(hn::Load(tag, term + index), factors, hn::Load(tag, values + index)), tag,
              values + index);
  }
}

void rotate_rows(Matrix& matrix, std::size_t row, double cosine, double sine) {
  const Pack cosines = hn::Set(tag, cosine);
  const Pack sines = hn::Set(tag, sine);
  double* upper = matrix.data(row);
  double* lower = matrix.data(row + 1);
  for (std::size_t column = 0, stride = matrix.stride(); column < stride; column += lanes) {
    const Pack above = hn::Load(tag, upper + column);
    const Pack below = hn::Load(tag, lower + column);
    hn::Store(hn::MulAdd(cosines, above, hn::Mul(sines, below)), tag, upper + column);
    hn::Store(hn::NegMulAdd(sines, above, hn::Mul(cosines, below)), tag, lower + column);
  }
}

}  // namespace eegsweep::kernels::cpu::explicit_svm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu::explicit_svm {

HWY_EXPORT(dot);
HWY_EXPORT(dot_rows);
HWY_EXPORT(combine_rows);
HWY_EXPORT(subtract_rows);
HWY_EXPORT(add_multiple);
HWY_EXPORT(rotate_rows);

double dot(const double* left, const Vector& right) {
  return HWY_DYNAMIC_DISPATCH(dot)(left, right.data(), right.size());
}

double sum_of_squares(const Matrix& matrix) {
  double sum = 0;
  for (std::size_t row = 0; row < matrix.rows(); ++row) {
    sum += HWY_DYNAMIC_DISPATCH(dot)(matrix.data(row), matrix.data(row), matrix.stride());
  }
  return sum;
}

void dot_rows(const Matrix& matrix, const double* vector, std::span<double> products) {
  HWY_DYNAMIC_DISPATCH(dot_rows)(matrix, vector, products);
}

void combine_rows(const Matrix& matrix, std::span<const double> weights, double offset, double* sum) {
  HWY_DYNAMIC_DISPATCH(combine_rows)(matrix, weights, offset, sum);
}

void subtract_rows(const Matrix& matrix, std::span<const double> weights, double* vector) {
  HWY_DYNAMIC_DISPATCH(subtract_rows)(matrix, weights, vector);
}

void add_multiple(double factor, const double* term, Vector& sum) {
  HWY_DYNAMIC_DISPATCH(add_multiple)(factor, term, sum);
}

void rotate_rows(Matrix& matrix, std::size_t row, double cosine, double sine) {
  HWY_DYNAMIC_DISPATCH(rotate_rows)(matrix, row, cosine, sine);
}

}  // namespace eegsweep::kernels::cpu::explicit_svm
#endif
