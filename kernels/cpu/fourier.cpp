// Decimation in frequency, depth first so that the later passes stay in the cache. The vectors run across
// signals, so they need no shuffles.
#include "kernels/cpu/fourier.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/fourier.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Vector = hn::Vec<Tag>;
constexpr std::size_t lanes = hn::MaxLanes(Tag());

struct Complex {
  Vector real, imaginary;
};

HWY_INLINE Complex plus(Complex left, Complex right) {
  return {left.real + right.real, left.imaginary + right.imaginary};
}

HWY_INLINE Complex minus(Complex left, Complex right) {
  return {left.real - right.real, left.imaginary - right.imaginary};
}

HWY_INLINE Complex times(double weight, Complex term) {
  return {hn::Set(Tag(), weight) * term.real, hn::Set(Tag(), weight) * term.imaginary};
}

HWY_INLINE Complex plus_times(Complex sum, double weight, Complex term) {
  const Vector factor = hn::Set(Tag(), weight);
  return {hn::MulAdd(factor, term.real, sum.real), hn::MulAdd(factor, term.imaginary, sum.imaginary)};
}

// even - i odd, and even + i odd.
HWY_INLINE void mirror(Complex even, Complex odd, Complex& low, Complex& high) {
  low = {even.real + odd.imaginary, even.imaginary - odd.real};
  high = {even.real - odd.imaginary, even.imaginary + odd.real};
}

template <std::size_t radix>
HWY_INLINE void butterfly(Complex (&values)[radix]) {
  const Complex first = values[0];
  if constexpr (radix == 2) {
    values[0] = plus(first, values[1]);
    values[1] = minus(first, values[1]);
  } else if constexpr (radix == 3) {
    const Complex sum = plus(values[1], values[2]), gap = minus(values[1], values[2]);
    values[0] = plus(first, sum);
    mirror(plus_times(first, -0.5, sum), times(std::numbers::sqrt3 / 2, gap), values[1], values[2]);
  } else if constexpr (radix == 4) {
    const Complex even = plus(first, values[2]), odd = plus(values[1], values[3]);
    mirror(minus(first, values[2]), minus(values[1], values[3]), values[1], values[3]);
    values[0] = plus(even, odd);
    values[2] = minus(even, odd);
  } else {
    // Of one and two fifths of a turn.
    constexpr double cos1 = (std::numbers::phi - 1) / 2, cos2 = -std::numbers::phi / 2;
    constexpr double sin1 = 0.95105651629515357, sin2 = 0.58778525229247313;
    const Complex sum1 = plus(values[1], values[4]), gap1 = minus(values[1], values[4]);
    const Complex sum2 = plus(values[2], values[3]), gap2 = minus(values[2], values[3]);
    values[0] = plus(first, plus(sum1, sum2));
    mirror(plus_times(plus_times(first, cos1, sum1), cos2, sum2), plus_times(times(sin1, gap1), sin2, gap2),
           values[1], values[4]);
    mirror(plus_times(plus_times(first, cos2, sum1), cos1, sum2), plus_times(times(sin2, gap1), -sin1, gap2),
           values[2], values[3]);
  }
}

// Splits a transform into `radix` of `rest` rows each. `turn` is how far apart its roots are in the table.
template <std::size_t radix, bool is_last>
HWY_INLINE void split(double* rows, std::size_t rest, const double* roots, std::size_t turn) {
  const Tag tag;
  const std::size_t step = rest * fourier_columns;
  for (std::size_t row = 0; row < rest; ++row, rows += fourier_columns) {
    for (std::size_t signal = 0; signal < fourier_signals; signal += lanes) {
      double* entries = rows + signal;
      Complex values[radix];
      for (std::size_t part = 0; part < radix; ++part)
        values[part] = {hn::Load(tag, entries + part * step),
                        hn::Load(tag, entries + part * step + fourier_signals)};
      butterfly(values);
#pragma GCC unroll 5
      for (std::size_t part = 0; part < radix; ++part) {
        Complex value = values[part];
        if (!is_last && part > 0) {
          const double* root = roots + 2 * part * row * turn;
          const Vector cosine = hn::Set(tag, root[0]), sine = hn::Set(tag, root[1]);
          value = {hn::NegMulAdd(value.imaginary, sine, value.real * cosine),
                   hn::MulAdd(value.real, sine, value.imaginary * cosine)};
        }
        hn::Store(value.real, tag, entries + part * step);
        hn::Store(value.imaginary, tag, entries + part * step + fourier_signals);
      }
    }
  }
}

template <std::size_t radix>
void split_each(double* rows, std::size_t count, std::size_t length, const double* roots, std::size_t turn) {
  for (; count > 0; --count, rows += length * fourier_columns) {
    if (length == radix) {
      split<radix, true>(rows, 1, roots, turn);
    } else {
      split<radix, false>(rows, length / radix, roots, turn);
    }
  }
}

// Does `count` transforms that lie one after another.
void transform_rows(double* rows, std::size_t count, std::size_t length, const std::size_t* radices,
                    const double* roots, std::size_t turn) {
  constexpr std::size_t cached_rows = 128;
  if (length == 1) return;
  if (count > 1 && count * length > cached_rows) {
    for (; count > 0; --count, rows += length * fourier_columns)
      transform_rows(rows, 1, length, radices, roots, turn);
    return;
  }
  const std::size_t radix = *radices;
  const auto pass = radix == 2   ? split_each<2>
                    : radix == 3 ? split_each<3>
                    : radix == 4 ? split_each<4>
                                 : split_each<5>;
  pass(rows, count, length, roots, turn);
  transform_rows(rows, count * radix, length / radix, radices + 1, roots, turn * radix);
}

}  // namespace
}  // namespace eegsweep::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu {

HWY_EXPORT(transform_rows);

bool is_fourier_length(std::size_t length) {
  for (const std::size_t prime : {2, 3, 5}) {
    while (length > 1 && length % prime == 0) length /= prime;
  }
  return length == 1;
}

std::size_t fourier_length(std::size_t least) {
  std::size_t length = (least + 15) / 16 * 16;
  while (!is_fourier_length(length)) length += 16;
  return length;
}

// The odd radices go first: their long strides do not fall on one set of the cache.
Fourier::Fourier(std::size_t length) : rows_(length) {
  std::size_t rest = length;
  for (const std::size_t radix : {5, 3, 4, 2}) {
    for (; rest % radix == 0; rest /= radix) radices_.push_back(radix);
  }
  for (std::size_t bin = 0; bin < length; ++bin) {
    std::size_t digits = bin;
    for (const std::size_t radix : radices_) {
      rows_[bin] = rows_[bin] * radix + digits % radix;
      digits /= radix;
    }
    const double angle = 2 * std::numbers::pi * static_cast<double>(bin) / static_cast<double>(length);
    roots_.insert(roots_.end(), {std::cos(angle), -std::sin(angle)});
  }
}

void Fourier::transform(Matrix& block) const {
  HWY_DYNAMIC_DISPATCH(transform_rows)(block.data(), 1, length(), radices_.data(), roots_.data(), 1);
}

Matrix Fourier::spectrum(std::span<const double* const> signals, std::size_t samples) const {
  Matrix scrambled = block(), ordered = block();
  for (std::size_t column = 0; column < signals.size(); ++column) {
    for (std::size_t time = 0; signals[column] != nullptr && time < samples; ++time)
      scrambled.data()[time * fourier_columns + column] = signals[column][time];
  }
  transform(scrambled);
  for (std::size_t bin = 0; bin < length(); ++bin)
    std::copy_n(scrambled.data(rows_[bin]), fourier_columns, ordered.data(bin));
  return ordered;
}

}  // namespace eegsweep::kernels::cpu
#endif
