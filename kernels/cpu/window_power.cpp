// Projects the trial and sums the squares over each stretch between window edges; a window is then a sum of
// stretches. The vectors run across filters, so callers pass those of every fold together.
#include "kernels/cpu/window_power.hpp"

#include <algorithm>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/window_power.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/cache_control.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
constexpr std::size_t lanes = hn::MaxLanes(Tag());
constexpr std::size_t tile_filters = padded(1);
constexpr std::size_t tile_vectors = tile_filters / lanes;
constexpr std::size_t tile_samples = std::max<std::size_t>(1, 12 / tile_vectors);
constexpr std::size_t chunk_samples = 24;  // whole tiles and whole vectors; small enough for the first cache
static_assert(chunk_samples % tile_samples == 0 && chunk_samples % padded(1) == 0);

// `chunk` is channels x chunk_samples. Its samples past the trial's end belong to no window.
void copy_chunk(const Matrix& trial, std::span<const std::size_t> channels, std::size_t first,
                double* chunk) {
  const Tag tag;
  const std::size_t left = trial.stride() - first, count = std::min(chunk_samples, left);
  for (const std::size_t channel : channels) {
    const double* samples = trial.data(channel) + first;
    for (std::size_t time = 0; time < count; time += lanes)
      hn::Store(hn::Load(tag, samples + time), tag, chunk + time);
    // There are more channels than streams that the processor follows by itself.
    for (std::size_t time = count; time < std::min(2 * chunk_samples, left); time += padded(1))
      hwy::Prefetch(samples + time);
    chunk += chunk_samples;
  }
}

// For the tile of filters from `offset`. `sums` gives each sample's stretch.
HWY_INLINE void add_squared_projections(const double* samples, const Matrix& filters, std::size_t offset,
                                        double* const* sums) {
  const Tag tag;
  hn::Vec<Tag> projected[tile_samples][tile_vectors];
  for (auto& sample : projected) {
    for (auto& part : sample) part = hn::Zero(tag);
  }
  for (std::size_t channel = 0; channel < filters.rows(); ++channel) {
    hn::Vec<Tag> weight[tile_vectors];
    for (std::size_t part = 0; part < tile_vectors; ++part)
      weight[part] = hn::Load(tag, filters.data(channel) + offset + part * lanes);
    for (std::size_t time = 0; time < tile_samples; ++time) {
      const auto value = hn::Set(tag, samples[channel * chunk_samples + time]);
      for (std::size_t part = 0; part < tile_vectors; ++part)
        projected[time][part] = hn::MulAdd(weight[part], value, projected[time][part]);
    }
  }
  hn::Vec<Tag> totals[tile_vectors];
  for (auto& total : totals) total = hn::Zero(tag);
#pragma GCC unroll 12
  for (std::size_t time = 0; time < tile_samples; ++time) {
    for (std::size_t part = 0; part < tile_vectors; ++part) {
      totals[part] = hn::MulAdd(projected[time][part], projected[time][part], totals[part]);
    }
    if (time + 1 < tile_samples && sums[time + 1] == sums[time]) continue;
    for (std::size_t part = 0; part < tile_vectors; ++part) {
      double* sum = sums[time] + offset + part * lanes;
      hn::Store(hn::Add(hn::Load(tag, sum), totals[part]), tag, sum);
      totals[part] = hn::Zero(tag);
    }
  }
}

// Stretch i ends at edges[i]. One more takes the samples after the last edge.
Matrix stretch_powers(const Matrix& trial, std::span<const std::size_t> channels,
                      const std::vector<std::size_t>& edges, const Matrix& filters) {
  Matrix powers(edges.size() + 1, filters.columns());
  AlignedVector<double> chunk(channels.size() * chunk_samples);
  std::size_t stretch = 0;
  for (std::size_t first = 0; first < edges.back(); first += chunk_samples) {
    copy_chunk(trial, channels, first, chunk.data());
    double* sums[chunk_samples];
    for (std::size_t time = 0; time < chunk_samples; ++time) {
      if (stretch < edges.size() && first + time == edges[stretch]) ++stretch;
      sums[time] = powers.data(stretch);
    }
    for (std::size_t filter = 0; filter < filters.columns(); filter += tile_filters) {
      for (std::size_t time = 0; time < chunk_samples; time += tile_samples) {
        add_squared_projections(&chunk[time], filters, filter, sums + time);
      }
    }
  }
  return powers;
}

void fill_powers(const Matrix& trial, std::span<const std::size_t> channels, const Windows& windows,
                 const Matrix& filters, Matrix& powers) {
  const Tag tag;
  std::vector<std::size_t> edges = windows.starts;
  for (const std::size_t start : windows.starts) edges.push_back(start + windows.size);
  std::ranges::sort(edges);
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  const Matrix stretches = stretch_powers(trial, channels, edges, filters);

  const std::size_t stride = powers.stride();
  for (std::size_t window = 0; window < windows.starts.size(); ++window) {
    const std::size_t start = windows.starts[window];
    const auto first = std::ranges::upper_bound(edges, start) - edges.begin();
    const auto end = std::ranges::upper_bound(edges, start + windows.size) - edges.begin();
    for (std::size_t filter = 0; filter < stride; filter += lanes) {
      auto total = hn::Zero(tag);
      for (auto stretch = first; stretch < end; ++stretch)
        total = hn::Add(total, hn::Load(tag, stretches.data(stretch) + filter));
      hn::Store(total, tag, powers.data(window) + filter);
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
  Matrix powers(windows.starts.size(), filters.columns());
  HWY_DYNAMIC_DISPATCH(fill_powers)(trial, channels, windows, filters, powers);
  return powers;
}

}  // namespace eegsweep::kernels::cpu
#endif
