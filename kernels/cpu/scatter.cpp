// A sum of normalised window scatters is one weighted scatter of the trial: a sample's weight is the sum of
// 1 / trace over the windows that hold it. So the cost does not grow with the number of windows.
#include "kernels/cpu/scatter.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/scatter.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
constexpr std::size_t lanes = hn::MaxLanes(Tag());
// With its operands, a tile fills 32 or 16 registers. Its columns come from the second cache, which sets the
// pace.
constexpr std::size_t tile_rows = HWY_TARGET == HWY_AVX3 ? 6 : 3, tile_columns = 4;

// This is the trial's first use, so it reads several channels at a time to overlap their cache misses.
template <std::size_t count>
void add_squares(const Matrix& trial, const std::size_t* channels, double* power) {
  const Tag tag;
  const double* samples[count];
  for (std::size_t index = 0; index < count; ++index) samples[index] = trial.data(channels[index]);
  for (std::size_t time = 0, end = trial.stride(); time < end; time += lanes) {
    auto sum = hn::Load(tag, power + time);
    for (const double* channel : samples)
      sum = hn::MulAdd(hn::Load(tag, channel + time), hn::Load(tag, channel + time), sum);
    hn::Store(sum, tag, power + time);
  }
}

bool weigh_samples(const Matrix& trial, std::span<const std::size_t> channels, const Windows& windows,
                   double* power, double* weights, double& inverse_traces) {
  const Tag tag;
  std::size_t done = 0;
  for (; done + 7 <= channels.size(); done += 7) add_squares<7>(trial, &channels[done], power);
  for (; done < channels.size(); ++done) add_squares<1>(trial, &channels[done], power);
  for (const std::size_t start : windows.starts) {
    const std::size_t end = start + windows.size;
    auto partial = hn::Zero(tag);
    std::size_t time = start;
    for (; time + lanes <= end; time += lanes) partial = hn::Add(partial, hn::LoadU(tag, power + time));
    double trace = hn::GetLane(hn::SumOfLanes(tag, partial));
    for (; time < end; ++time) trace += power[time];
    if (!std::isnormal(trace)) return false;
    const double weight = 1 / trace;
    inverse_traces += weight;
    for (time = start; time < end; ++time) weights[time] += weight;
  }
  return true;
}

// Deals the next trial's channels out to the tiles, so that memory is busy all the time that they multiply.
class Lookahead {
 public:
  struct Piece {
    const double* first;
    int shift;  // the piece is as long as a channel, halved so many times
  };

  Lookahead(const Matrix& next, std::span<const std::size_t> channels)
      : next_(next),
        channels_(channels),
        shift_(std::min(3, std::countr_zero(std::bit_floor(std::max<std::size_t>(
                               1, channels.size() / (2 * tile_rows * tile_columns)))))) {}

  Piece take() {
    const std::size_t row = std::min(taken_ >> shift_, channels_.size() - 1),
                      piece = taken_ % (std::size_t{1} << shift_);
    ++taken_;
    return {next_.data(channels_[row]) + piece * (next_.stride() >> shift_), shift_};
  }

 private:
  const Matrix& next_;
  std::span<const std::size_t> channels_;
  int shift_;
  std::size_t taken_ = 0;
};

void multiply_tile(const double* const* left, const double* const* right, std::size_t length,
                   Lookahead::Piece ahead, double (&products)[tile_rows][tile_columns]) {
  const Tag tag;
  hn::Vec<Tag> sums[tile_rows][tile_columns];
  for (auto& row : sums) {
    for (auto& sum : row) sum = hn::Zero(tag);
  }
  for (std::size_t time = 0; time < length; time += lanes) {
    __builtin_prefetch(ahead.first + (time >> ahead.shift), 0, 2);
    hn::Vec<Tag> weighted[tile_rows];
    for (std::size_t row = 0; row < tile_rows; ++row) weighted[row] = hn::Load(tag, left[row] + time);
    for (std::size_t column = 0; column < tile_columns; ++column) {
      const auto value = hn::Load(tag, right[column] + time);
      for (std::size_t row = 0; row < tile_rows; ++row) {
        sums[row][column] = hn::MulAdd(weighted[row], value, sums[row][column]);
      }
    }
  }
  for (std::size_t row = 0; row < tile_rows; ++row) {
    for (std::size_t column = 0; column < tile_columns; ++column) {
      products[row][column] = hn::GetLane(hn::SumOfLanes(tag, sums[row][column]));
    }
  }
}

bool add_weighted_scatter(const Matrix& trial, std::span<const std::size_t> channels, const Windows& windows,
                          Matrix& sum, double* inverse_traces, const Matrix& next) {
  const Tag tag;
  Matrix scratch(tile_rows + 1, trial.columns());
  double* weights = scratch.data(tile_rows);
  double window_weights = 0;
  if (!weigh_samples(trial, channels, windows, scratch.data(), weights, window_weights)) return false;
  if (inverse_traces != nullptr) *inverse_traces += window_weights;

  const std::size_t length = padded(windows.starts.back() + windows.size), count = channels.size();
  // Tiles that overhang repeat the last channel; those products are dropped.
  const auto samples_of = [&](std::size_t index) { return trial.data(channels[std::min(index, count - 1)]); };
  Lookahead ahead(next, channels);
  for (std::size_t top = 0; top < count; top += tile_rows) {
    const double* left[tile_rows];
    for (std::size_t row = 0; row < tile_rows; ++row) {
      const double* samples = samples_of(top + row);
      double* weighted = scratch.data(row);
      for (std::size_t time = 0; time < length; time += lanes) {
        hn::Store(hn::Mul(hn::Load(tag, samples + time), hn::Load(tag, weights + time)), tag,
                  weighted + time);
      }
      left[row] = weighted;
    }
    const std::size_t bottom = std::min(top + tile_rows, count);
    for (std::size_t first = 0; first < bottom; first += tile_columns) {
      const double* right[tile_columns];
      for (std::size_t column = 0; column < tile_columns; ++column)
        right[column] = samples_of(first + column);
      double products[tile_rows][tile_columns];
      multiply_tile(left, right, length, ahead.take(), products);
      for (std::size_t row = top; row < bottom; ++row) {
        for (std::size_t column = first; column < std::min(first + tile_columns, row + 1); ++column) {
          sum(row, column) += products[row - top][column - first];
        }
      }
    }
  }
  return true;
}

}  // namespace
}  // namespace eegsweep::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu {

HWY_EXPORT(add_weighted_scatter);

bool add_window_scatter(const Matrix& trial, std::span<const std::size_t> channels, const Windows& windows,
                        Matrix& sum, double* inverse_traces, const Matrix* next) {
  return HWY_DYNAMIC_DISPATCH(add_weighted_scatter)(trial, channels, windows, sum, inverse_traces,
                                                    next != nullptr ? *next : trial);
}

}  // namespace eegsweep::kernels::cpu
#endif
