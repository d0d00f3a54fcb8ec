#include "kernels/cpu/learning/multiply.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/learning/multiply.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// So many rows of a strip of `right` stay in the first cache.
constexpr std::size_t inner_block = 256;

template <std::size_t height, std::size_t width, class T>
HWY_INLINE void tile(const Product<T>& product, std::size_t top, std::size_t column, std::size_t first) {
  const hn::ScalableTag<T> tag;
  constexpr std::size_t lanes = hn::MaxLanes(hn::ScalableTag<T>());
  const std::size_t row_step = product.left_row_step, inner_step = product.left_inner_step;
  const std::size_t right_stride = product.right_stride, result_stride = product.result_stride;
  T* result = product.result + top * result_stride + column;
  decltype(hn::Zero(
      tag)) sums[height * width];  // std::array cannot hold NEON vectors under run-time dispatch
  HWY_UNROLL(12)
  for (std::size_t at = 0; at < height * width; ++at)
    sums[at] =
        first == 0 ? hn::Zero(tag) : hn::Load(tag, result + at / width * result_stride + at % width * lanes);
  const T* left = product.left + top * row_step + first * inner_step;
  const T* right = product.right + first * right_stride + column;
  for (std::size_t index = 0, count = std::min(inner_block, product.inner - first); index < count; ++index) {
    HWY_UNROLL(12)
    for (std::size_t at = 0; at < height * width; ++at) {
      sums[at] = hn::MulAdd(hn::Set(tag, left[at / width * row_step + index * inner_step]),
                            hn::Load(tag, right + index * right_stride + at % width * lanes), sums[at]);
    }
  }
  HWY_UNROLL(12)
  for (std::size_t at = 0; at < height * width; ++at)
    hn::Store(sums[at], tag, result + at / width * result_stride + at % width * lanes);
}

template <std::size_t width, class T>
HWY_NOINLINE void strip(const Product<T>& product, std::size_t column, std::size_t first) {
  std::size_t top = 0;
  for (; top + 6 <= product.rows; top += 6) tile<6, width>(product, top, column, first);
  for (; top + 3 <= product.rows; top += 3) tile<3, width>(product, top, column, first);
  for (; top < product.rows; ++top) tile<1, width>(product, top, column, first);
}

template <class T>
void multiply_any(const Product<T>& product) {
  constexpr std::size_t lanes = hn::MaxLanes(hn::ScalableTag<T>());
  for (std::size_t first = 0; first < product.inner; first += inner_block) {
    std::size_t column = 0;
    for (; column + lanes < product.columns; column += 2 * lanes) strip<2>(product, column, first);
    if (column < product.columns) strip<1>(product, column, first);
  }
}

void multiply_floats(const Product<float>& product) { multiply_any(product); }
void multiply_doubles(const Product<double>& product) { multiply_any(product); }

}  // namespace
}  // namespace eegsweep::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu {

HWY_EXPORT(multiply_floats);
HWY_EXPORT(multiply_doubles);

void multiply(const Product<float>& product) { HWY_DYNAMIC_DISPATCH(multiply_floats)(product); }

Matrix times(const Matrix& left, const Matrix& right) {
  Matrix result(left.rows(), right.columns());
  const Product<double> product{left.rows(), right.rows(), right.columns(), left.data(),   left.stride(),
                                1,           right.data(), right.stride(),  result.data(), result.stride()};
  HWY_DYNAMIC_DISPATCH(multiply_doubles)(product);
  return result;
}

Matrix transposed_times(const Matrix& left, const Matrix& right) {
  Matrix result(left.columns(), right.columns());
  const Product<double> product{
      left.columns(), right.rows(), right.columns(), left.data(),   1,
      left.stride(),  right.data(), right.stride(),  result.data(), result.stride()};
  HWY_DYNAMIC_DISPATCH(multiply_doubles)(product);
  return result;
}

Matrix column_products(const Matrix& matrix) {
  const std::size_t size = matrix.columns(), band = size <= 96 ? 12 : 48;
  Matrix result(size, size);
  for (std::size_t top = 0; top < size && matrix.rows() > 0; top += band) {
    const std::size_t end = std::min(top + band, size);
    const Product<double> product{end - top,
                                  matrix.rows(),
                                  end,
                                  matrix.data() + top,
                                  1,
                                  matrix.stride(),
                                  matrix.data(),
                                  matrix.stride(),
                                  result.data(top),
                                  result.stride()};
    HWY_DYNAMIC_DISPATCH(multiply_doubles)(product);
  }
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t column = 0; column < row; ++column) result(column, row) = result(row, column);
  }
  return result;
}

Matrix transpose_of(const Matrix& matrix) {
  constexpr std::size_t band = 8;
  Matrix result(matrix.columns(), matrix.rows());
  for (std::size_t top = 0; top < matrix.rows(); top += band) {
    const std::size_t end = std::min(top + band, matrix.rows());
    for (std::size_t column = 0; column < matrix.columns(); ++column) {
      for (std::size_t row = top; row < end; ++row) result(column, row) = matrix(row, column);
    }
  }
  return result;
}

}  // namespace eegsweep::kernels::cpu
#endif
