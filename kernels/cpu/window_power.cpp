// Projects the trial once per filter and sums squares per window, which costs far less than a scatter
// matrix per window. Callers pass the filters of every fold together, so that the trial stays in cache.
#include "kernels/cpu/window_power.hpp"

#include <algorithm>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/window_power.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
constexpr std::size_t lanes = hn::MaxLanes(Tag());
constexpr std::size_t tile_samples = padded(1);
constexpr std::size_t tile_vectors = tile_samples / lanes;
constexpr std::size_t tile_filters = std::max<std::size_t>(1, 10 / tile_vectors);

// `weights` is channels x tile_filters.
void project_and_square(std::span<const double* const> channels, const double* weights, Matrix& squares) {
  const Tag tag;
  for (std::size_t time = 0; time < squares.stride(); time += tile_samples) {
    hn::Vec<Tag> sums[tile_filters][tile_vectors];
    for (auto& filter : sums) {
      for (auto& sum : filter) sum = hn::Zero(tag);
    }
    for (std::size_t channel = 0; channel < channels.size(); ++channel) {
      hn::Vec<Tag> values[tile_vectors];
      for (std::size_t part = 0; part < tile_vectors; ++part) {
        values[part] = hn::Load(tag, channels[channel] + time + part * lanes);
      }
      for (std::size_t filter = 0; filter < tile_filters; ++filter) {
        const auto weight = hn::Set(tag, weights[channel * tile_filters + filter]);
        for (std::size_t part = 0; part < tile_vectors; ++part) {
          sums[filter][part] = hn::MulAdd(weight, values[part], sums[filter][part]);
        }
      }
    }
    for (std::size_t filter = 0; filter < tile_filters; ++filter) {
      for (std::size_t part = 0; part < tile_vectors; ++part) {
        hn::Store(hn::Mul(sums[filter][part], sums[filter][part]), tag,
                  squares.data(filter) + time + part * lanes);
      }
    }
  }
}

void sum_window(const Matrix& squares, std::size_t start, std::size_t end, double (&totals)[tile_filters]) {
  const Tag tag;
  hn::Vec<Tag> sums[tile_filters];
  for (auto& sum : sums) sum = hn::Zero(tag);
  std::size_t time = start;
  for (; time + lanes <= end; time += lanes) {
    for (std::size_t filter = 0; filter < tile_filters; ++filter) {
      sums[filter] = hn::Add(sums[filter], hn::LoadU(tag, squares.data(filter) + time));
    }
  }
  for (std::size_t filter = 0; filter < tile_filters; ++filter) {
    totals[filter] = hn::GetLane(hn::SumOfLanes(tag, sums[filter]));
    for (std::size_t rest = time; rest < end; ++rest) totals[filter] += squares(filter, rest);
  }
}

void fill_powers(const Matrix& trial, std::span<const std::size_t> channels, const Windows& windows,
                 const Matrix& filters, Matrix& powers) {
  std::vector<const double*> samples(channels.size());
  for (std::size_t index = 0; index < channels.size(); ++index) samples[index] = trial.data(channels[index]);
  std::vector<double> weights(channels.size() * tile_filters);
  Matrix squares(tile_filters, windows.starts.back() + windows.size);
  for (std::size_t first = 0; first < filters.rows(); first += tile_filters) {
    const std::size_t count = std::min(tile_filters, filters.rows() - first);
    for (std::size_t filter = 0; filter < count; ++filter) {
      for (std::size_t channel = 0; channel < channels.size(); ++channel) {
        weights[channel * tile_filters + filter] = filters(first + filter, channel);
      }
    }
    project_and_square(samples, weights.data(), squares);
    for (std::size_t window = 0; window < windows.starts.size(); ++window) {
      double totals[tile_filters];
      sum_window(squares, windows.starts[window], windows.starts[window] + windows.size, totals);
      for (std::size_t filter = 0; filter < count; ++filter) powers(first + filter, window) = totals[filter];
    }
  }
}

}  // namespace
}  // namespace eegsweep::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu {

HWY_EXPORT(fill_powers);

Matrix window_powers(const Matrix& trial, std::span<const std::size_t> channels, const Windows& windows,
                     const Matrix& filters) {
  Matrix powers(filters.rows(), windows.starts.size());
  HWY_DYNAMIC_DISPATCH(fill_powers)(trial, channels, windows, filters, powers);
  return powers;
}

}  // namespace eegsweep::kernels::cpu
#endif
