// Overlap-save. Each lane holds its own transform, of one block as the real part and the next as the
// imaginary part. The inverse undoes the forward passes, so the frequencies are never put in order.
#include "kernels/cpu/convolution.hpp"

#include <algorithm>
#include <bit>
#include <complex>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/convolution.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Roots = std::span<const std::complex<double>>;  // of unity, clockwise
constexpr std::size_t lanes = hn::MaxLanes(Tag());
constexpr std::size_t cell = 2 * lanes;  // the real parts, then the imaginary ones

struct Pair {
  hn::Vec<Tag> real, imag;
};

HWY_INLINE Pair load(const double* from) { return {hn::Load(Tag(), from), hn::Load(Tag(), from + lanes)}; }
HWY_INLINE void store(Pair value, double* to) {
  hn::Store(value.real, Tag(), to);
  hn::Store(value.imag, Tag(), to + lanes);
}
HWY_INLINE Pair plus(Pair one, Pair other) {
  return {hn::Add(one.real, other.real), hn::Add(one.imag, other.imag)};
}
HWY_INLINE Pair minus(Pair one, Pair other) {
  return {hn::Sub(one.real, other.real), hn::Sub(one.imag, other.imag)};
}
HWY_INLINE Pair times(Pair value, const std::complex<double>& factor) {
  const auto real = hn::Set(Tag(), factor.real()), imag = hn::Set(Tag(), factor.imag());
  return {hn::NegMulAdd(value.imag, imag, hn::Mul(value.real, real)),
          hn::MulAdd(value.imag, real, hn::Mul(value.real, imag))};
}
// Exchanging the parts before and after a transform inverts it.
template <bool exchanges>
HWY_INLINE Pair exchanged(Pair value) {
  return exchanges ? Pair{value.imag, value.real} : value;
}

template <bool inverse>
void radix_four_pass(double* values, Roots roots, std::size_t length) {
  const std::size_t quarter = length / 4, apart = quarter * cell, step = roots.size() / length;
  for (std::size_t start = 0; start < roots.size(); start += length) {
    for (std::size_t index = 0; index < quarter; ++index) {
      double* first = values + (start + index) * cell;
      Pair parts[4];
      for (std::size_t part = 0; part < 4; ++part) {
        parts[part] = exchanged<inverse>(load(first + part * apart));
        if (inverse && part > 0) parts[part] = times(parts[part], roots[part * index * step]);
      }
      const Pair even_sum = plus(parts[0], parts[2]), even = minus(parts[0], parts[2]);
      const Pair odd_sum = plus(parts[1], parts[3]), odd = minus(parts[1], parts[3]);
      parts[0] = plus(even_sum, odd_sum);
      parts[1] = {hn::Add(even.real, odd.imag), hn::Sub(even.imag, odd.real)};
      parts[2] = minus(even_sum, odd_sum);
      parts[3] = {hn::Sub(even.real, odd.imag), hn::Add(even.imag, odd.real)};
      for (std::size_t part = 0; part < 4; ++part) {
        if (!inverse && part > 0) parts[part] = times(parts[part], roots[part * index * step]);
        store(exchanged<inverse>(parts[part]), first + part * apart);
      }
    }
  }
}

void radix_two_pass(double* values, std::size_t size) {
  for (double* first = values; first < values + size * cell; first += 2 * cell) {
    const Pair one = load(first), other = load(first + cell);
    store(plus(one, other), first);
    store(minus(one, other), first + cell);
  }
}

void transform(double* values, Roots roots) {
  std::size_t length = roots.size();
  for (; length >= 4; length /= 4) radix_four_pass<false>(values, roots, length);
  if (length == 2) radix_two_pass(values, roots.size());
}

// It leaves the values multiplied by their number.
void transform_back(double* values, Roots roots) {
  const bool has_radix_two = std::countr_zero(roots.size()) % 2 == 1;
  if (has_radix_two) radix_two_pass(values, roots.size());
  for (std::size_t length = has_radix_two ? 8 : 4; length <= roots.size(); length *= 4)
    radix_four_pass<true>(values, roots, length);
}

void convolve_blocks(const Matrix& signals, std::span<const double> taps, Roots roots, Matrix& output) {
  const std::size_t size = roots.size(), last = taps.size() - 1, hop = size - last;
  AlignedVector<double> values(size * cell);
  for (std::size_t tap = 0; tap <= last; ++tap) values[tap * cell] = taps[tap] / static_cast<double>(size);
  transform(values.data(), roots);
  std::vector<std::complex<double>> response(size);
  for (std::size_t index = 0; index < size; ++index)
    response[index] = {values[index * cell], values[index * cell + lanes]};

  const std::size_t pairs = (output.columns() + 2 * hop - 1) / (2 * hop), jobs = output.rows() * pairs;
  for (std::size_t first = 0; first < jobs; first += lanes) {
    const auto for_each_block = [&](const auto& visit) {
      for (std::size_t job = first; job < std::min(first + lanes, jobs); ++job) {
        for (std::size_t part = 0; part < 2; ++part) {
          const std::size_t start = (job % pairs * 2 + part) * hop;
          if (start < output.columns()) visit(job / pairs, start, &values[part * lanes + job - first]);
        }
      }
    };
    std::ranges::fill(values, 0.0);
    for_each_block([&](std::size_t row, std::size_t start, double* block) {
      const double* from = signals.data(row) + start;
      const std::size_t count = std::min(size, signals.columns() - start);
      for (std::size_t time = 0; time < count; ++time) block[time * cell] = from[time];
    });
    transform(values.data(), roots);
    double* spectrum = values.data();
    for (const std::complex<double>& gain : response) {
      store(times(load(spectrum), gain), spectrum);
      spectrum += cell;
    }
    transform_back(values.data(), roots);
    for_each_block([&](std::size_t row, std::size_t start, const double* block) {
      double* to = output.data(row) + start;
      const std::size_t count = std::min(hop, output.columns() - start);
      for (std::size_t time = 0; time < count; ++time) to[time] = block[(last + time) * cell];
    });
  }
}

void convolve_sums(const Matrix& signals, std::span<const double> taps, Matrix& output) {
  constexpr std::size_t vectors = 8, run = vectors * lanes;
  const Tag tag;
  const std::size_t last = taps.size() - 1;
  AlignedVector<double> input(signals.columns() + run), sums(output.columns() + run);
  for (std::size_t row = 0; row < signals.rows(); ++row) {
    std::ranges::copy(signals.row(row), input.begin());
    for (std::size_t time = 0; time < output.columns(); time += run) {
      hn::Vec<Tag> parts[vectors];
      for (auto& part : parts) part = hn::Zero(tag);
      for (std::size_t tap = 0; tap <= last; ++tap) {
        const auto weight = hn::Set(tag, taps[last - tap]);
        for (std::size_t part = 0; part < vectors; ++part)
          parts[part] = hn::MulAdd(weight, hn::LoadU(tag, &input[time + tap + part * lanes]), parts[part]);
      }
      for (std::size_t part = 0; part < vectors; ++part)
        hn::Store(parts[part], tag, &sums[time + part * lanes]);
    }
    std::copy_n(sums.begin(), output.columns(), output.data(row));
  }
}

}  // namespace
}  // namespace eegsweep::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu {
namespace {

constexpr std::size_t most_direct_taps = 32;

// Larger transforms waste less on overlap, but fall out of the cache.
std::size_t largest_transform(std::size_t taps) { return 4 * std::bit_ceil(taps); }

std::size_t cheapest_transform(std::size_t outputs, std::size_t taps) {
  const auto cost = [&](std::size_t size) {
    const std::size_t hop = size - taps + 1;
    return (outputs + 2 * hop - 1) / (2 * hop) * size * static_cast<std::size_t>(std::countr_zero(size));
  };
  const std::size_t largest = largest_transform(taps);
  return std::ranges::min({largest / 4, largest / 2, largest}, {}, cost);
}

// A sweep asks for one size many times over.
std::span<const std::complex<double>> roots_of_unity(std::size_t size) {
  thread_local std::vector<std::complex<double>> roots;
  if (roots.size() == size) return roots;
  roots.resize(size);
  for (std::size_t index = 0; index < size; ++index)
    roots[index] =
        std::polar(1.0, -2 * std::numbers::pi * static_cast<double>(index) / static_cast<double>(size));
  return roots;
}

}  // namespace

HWY_EXPORT(convolve_blocks);
HWY_EXPORT(convolve_sums);

Matrix convolve_directly(const Matrix& signals, std::span<const double> taps) {
  Matrix output(signals.rows(), signals.columns() + 1 - taps.size());
  HWY_DYNAMIC_DISPATCH(convolve_sums)(signals, taps, output);
  return output;
}

Matrix convolve(const Matrix& signals, std::span<const double> taps) {
  if (taps.size() <= most_direct_taps) return convolve_directly(signals, taps);
  Matrix output(signals.rows(), signals.columns() + 1 - taps.size());
  const auto roots = roots_of_unity(cheapest_transform(output.columns(), taps.size()));
  HWY_DYNAMIC_DISPATCH(convolve_blocks)(signals, taps, roots, output);
  return output;
}

std::size_t convolution_bytes(std::size_t taps) {
  return largest_transform(taps) * 2 * (vector_bytes + sizeof(std::complex<double>));
}

}  // namespace eegsweep::kernels::cpu
#endif
