#include "host/signal/zero_phase_filter.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "host/signal/rows.hpp"
#include "kernels/cpu/convolution.hpp"
#include "kernels/cpu/filter.hpp"

namespace eegsweep {
namespace {

// Odd reflection as far as the row reaches, then zeros. Without the first sample's level, an offset makes no
// step there, and a flat channel stays exactly flat.
kernels::Matrix with_reflected_ends(const kernels::Matrix& signals, std::size_t margin) {
  const std::size_t last = signals.columns() - 1;
  kernels::Matrix extended(signals.rows(), signals.columns() + 2 * margin);
  for (std::size_t row = 0; row < signals.rows(); ++row) {
    const double level = signals(row, 0);
    double* middle = extended.data(row) + margin;
    std::ranges::transform(signals.row(row), middle, [=](double sample) { return sample - level; });
    for (std::size_t away = 1; away <= std::min(margin, last); ++away) {
      *(middle - away) = -middle[away];
      middle[last + away] = 2 * middle[last] - middle[last - away];
    }
  }
  return extended;
}

// For a centred window of `width`. An even one reaches further back than ahead.
kernels::Matrix with_held_ends(const kernels::Matrix& signals, std::size_t width) {
  kernels::Matrix extended(signals.rows(), signals.columns() + width - 1);
  for (std::size_t row = 0; row < signals.rows(); ++row) {
    const std::span<const double> samples = signals.row(row);
    double* middle = std::fill_n(extended.data(row), width / 2, samples.front());
    std::fill_n(std::ranges::copy(samples, middle).out, (width - 1) / 2, samples.back());
  }
  return extended;
}

// From a stretch's first sample and its end to the rows that have it.
using Stretches = std::map<std::pair<std::size_t, std::size_t>, std::vector<std::size_t>>;

Stretches stretches_of(const kernels::Matrix& recording, std::size_t first_row, std::size_t end_row,
                       std::span<const std::size_t> pauses) {
  Stretches stretches;
  for (std::size_t row = first_row; row < end_row; ++row) {
    const std::span<const double> samples = recording.row(row);
    for (std::size_t first = end_of_run(samples, 0, false); first < samples.size();) {
      const auto pause = std::ranges::upper_bound(pauses, first);
      const std::size_t end =
          end_of_run(pause == pauses.end() ? samples : samples.first(*pause), first, true);
      stretches[{first, end}].push_back(row);
      first = end_of_run(samples, end, false);
    }
  }
  return stretches;
}

}  // namespace

kernels::Matrix ZeroPhaseFilter::operator()(kernels::Matrix stretch) const {
  const auto& [notch, sections, taps, smoothing] = design_;
  if (!notch.empty()) kernels::cpu::filter_and_centre(stretch, notch);
  if (!sections.empty()) kernels::cpu::filter_and_centre(stretch, sections);
  if (!taps.empty()) stretch = kernels::cpu::convolve(with_reflected_ends(stretch, taps.size() / 2), taps);
  const bool has_recursion = !notch.empty() || !sections.empty();
  if (!taps.empty() || !has_recursion) centre_rows(stretch);
  if (smoothing.empty()) return stretch;
  stretch = kernels::cpu::convolve(with_held_ends(stretch, smoothing.size()), smoothing);
  centre_rows(stretch);
  return stretch;
}

void ZeroPhaseFilter::filter_stretches(kernels::Matrix& recording,
                                       std::span<const std::size_t> pauses) const {
  for (std::size_t first_row = 0; first_row < recording.rows(); first_row += channels_at_once) {
    const std::size_t end_row = std::min(first_row + channels_at_once, recording.rows());
    for (const auto& [ends, rows] : stretches_of(recording, first_row, end_row, pauses)) {
      kernels::Matrix stretch(rows.size(), ends.second - ends.first);
      for (std::size_t index = 0; index < rows.size(); ++index)
        std::copy_n(recording.data(rows[index]) + ends.first, stretch.columns(), stretch.data(index));
      stretch = (*this)(std::move(stretch));
      for (std::size_t index = 0; index < rows.size(); ++index)
        std::ranges::copy(stretch.row(index), recording.data(rows[index]) + ends.first);
    }
  }
}

// The stretch, its extension and its result; or the stretch and the recursion's four vectors of channels.
std::size_t ZeroPhaseFilter::working_bytes(std::size_t channels, std::size_t samples, std::size_t taps) {
  const std::size_t row = (samples + taps) * sizeof(double);
  const std::size_t recursion = 4 * kernels::vector_bytes / sizeof(double);
  return row * (channels + std::max(2 * channels + 2, recursion)) + kernels::cpu::convolution_bytes(taps);
}

}  // namespace eegsweep
