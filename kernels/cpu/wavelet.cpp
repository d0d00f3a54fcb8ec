// Even and odd samples are filtered apart, so that the vectors run along time without gaps.
#include "kernels/cpu/wavelet.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/wavelet.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// For each of `count` places, both outputs are sums over the taps of both inputs. `weights` holds four for
// each tap: those of the first output, then those of the second.
void mix_two_ways(const double* first, const double* second, std::span<const double> weights,
                  std::size_t count, double* first_output, double* second_output) {
  const hn::ScalableTag<double> tag;
  for (std::size_t place = 0; place < count; place += hn::Lanes(tag)) {
    hn::Vec<decltype(tag)> sums[4] = {hn::Zero(tag), hn::Zero(tag), hn::Zero(tag), hn::Zero(tag)};
    for (std::size_t tap = 0; tap < weights.size() / 4; ++tap) {
      const auto one = hn::LoadU(tag, first + place + tap), other = hn::LoadU(tag, second + place + tap);
      for (std::size_t part = 0; part < 4; ++part)
        sums[part] =
            hn::MulAdd(hn::Set(tag, weights[4 * tap + part]), part % 2 == 0 ? one : other, sums[part]);
    }
    hn::Store(hn::Add(sums[0], sums[1]), tag, first_output + place);
    hn::Store(hn::Add(sums[2], sums[3]), tag, second_output + place);
  }
  std::fill(first_output + count, first_output + padded(count), 0.0);
  std::fill(second_output + count, second_output + padded(count), 0.0);
}

// Where a place before or after the row lies in it, mirrored as often as needed.
std::size_t mirrored_place(std::ptrdiff_t place, std::size_t samples) {
  const std::size_t folded = static_cast<std::size_t>(place < 0 ? -1 - place : place) % (2 * samples);
  return folded < samples ? folded : 2 * samples - 1 - folded;
}

void split_rows(const Matrix& signals, Wavelet low, WaveletHalves& halves) {
  const std::size_t last = low.size() - 1, lead = last / 2, samples = signals.columns();
  const std::size_t count = halves.detail.columns(), whole = samples / 2;
  std::vector<double> weights;
  for (std::size_t tap = 0; tap < last; tap += 2)
    weights.insert(weights.end(), {low[last - tap], low[last - tap - 1], low[tap], -low[tap + 1]});
  std::vector<std::size_t> edges;  // for each pair that reaches past an end: its index, then its two places
  for (std::size_t pair = 0; pair < count + lead; ++pair) {
    if (pair >= lead && pair < lead + whole) continue;
    const auto place = 2 * (static_cast<std::ptrdiff_t>(pair) - static_cast<std::ptrdiff_t>(lead));
    edges.insert(edges.end(), {pair, mirrored_place(place, samples), mirrored_place(place + 1, samples)});
  }
  Matrix phases(2, padded(count) + lead);
  double* HWY_RESTRICT even = phases.data(0);
  double* HWY_RESTRICT odd = phases.data(1);
  for (std::size_t row = 0; row < signals.rows(); ++row) {
    const double* signal = signals.data(row);
    for (std::size_t pair = 0; pair < whole; ++pair) {
      even[lead + pair] = signal[2 * pair];
      odd[lead + pair] = signal[2 * pair + 1];
    }
    for (std::size_t edge = 0; edge < edges.size(); edge += 3) {
      even[edges[edge]] = signal[edges[edge + 1]];
      odd[edges[edge]] = signal[edges[edge + 2]];
    }
    mix_two_ways(even, odd, weights, count, halves.approximation.data(row), halves.detail.data(row));
  }
}

void join_rows(const WaveletHalves& halves, Wavelet low, Matrix& signals) {
  const std::size_t last = low.size() - 1, samples = signals.columns(), count = (samples + 1) / 2;
  std::vector<double> weights;
  for (std::size_t tap = 0; tap < last; tap += 2)
    weights.insert(weights.end(), {low[tap + 1], low[last - tap - 1], low[tap], -low[last - tap]});
  Matrix inputs(2, padded(halves.detail.columns()) + last), phases(2, count);
  const double *even = phases.data(0), *odd = phases.data(1);
  for (std::size_t row = 0; row < signals.rows(); ++row) {
    std::ranges::copy(halves.approximation.row(row), inputs.data(0));
    std::ranges::copy(halves.detail.row(row), inputs.data(1));
    mix_two_ways(inputs.data(0), inputs.data(1), weights, count, phases.data(0), phases.data(1));
    double* signal = signals.data(row);
    for (std::size_t pair = 0; pair < samples / 2; ++pair) {
      signal[2 * pair] = even[pair];
      signal[2 * pair + 1] = odd[pair];
    }
    if (samples % 2 == 1) signal[samples - 1] = even[count - 1];
  }
}

}  // namespace
}  // namespace eegsweep::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu {

HWY_EXPORT(split_rows);
HWY_EXPORT(join_rows);

WaveletHalves wavelet_step(const Matrix& signals, Wavelet wavelet) {
  const std::size_t count = wavelet_coefficients(signals.columns(), wavelet);
  WaveletHalves halves{{signals.rows(), count}, {signals.rows(), count}};
  HWY_DYNAMIC_DISPATCH(split_rows)(signals, wavelet, halves);
  return halves;
}

Matrix inverse_wavelet_step(const WaveletHalves& halves, Wavelet wavelet, std::size_t samples) {
  Matrix signals(halves.detail.rows(), samples);
  HWY_DYNAMIC_DISPATCH(join_rows)(halves, wavelet, signals);
  return signals;
}

}  // namespace eegsweep::kernels::cpu
#endif
