#include "host/signal/causal_filter.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

#include "host/signal/filter_design.hpp"
#include "host/signal/rows.hpp"
#include "kernels/cpu/convolution.hpp"
#include "kernels/cpu/filter.hpp"

namespace eegsweep {
namespace {

constexpr double no_sample = std::numeric_limits<double>::quiet_NaN();

// One filter that does what both do. Either may be empty.
std::vector<double> joined_taps(const std::vector<double>& first, const std::vector<double>& second) {
  if (first.empty() || second.empty()) return first.empty() ? second : first;
  std::vector<double> taps(first.size() + second.size() - 1);
  for (std::size_t one = 0; one < first.size(); ++one) {
    for (std::size_t other = 0; other < second.size(); ++other)
      taps[one + other] += first[one] * second[other];
  }
  return taps;
}

// Where the first of the rows turns from finite to not, or back.
std::size_t end_of_piece(const kernels::Matrix& chunk, std::size_t first) {
  std::size_t end = chunk.columns();
  for (std::size_t row = 0; row < chunk.rows(); ++row)
    end = end_of_run(chunk.row(row).first(end), first, std::isfinite(chunk(row, first)));
  return end;
}

}  // namespace

CausalFilter::CausalFilter(const Preprocessing& preprocessing, double rate, std::size_t channels,
                           std::vector<std::size_t> reference)
    : reference_(reference_rows(preprocessing, std::move(reference), channels)),
      levels_(channels, no_sample) {
  const FilterDesign design = design_filters(preprocessing, rate);
  sections_ = design.notch;
  sections_.insert(sections_.end(), design.sections.begin(), design.sections.end());
  taps_ = joined_taps(design.taps, design.smoothing);
  delays_ = {channels, 2 * sections_.size()};
  history_ = {channels, taps_.empty() ? 0 : taps_.size() - 1};
}

kernels::Matrix CausalFilter::push(kernels::Matrix chunk) {
  if (chunk.rows() != levels_.size()) throw std::invalid_argument("a chunk has the wrong number of channels");
  for (std::size_t first = 0, end = 0; first < chunk.columns(); first = end) {
    end = end_of_piece(chunk, first);
    const kernels::Matrix piece = filter_piece(columns_of(chunk, first, end - first));
    for (std::size_t row = 0; row < chunk.rows(); ++row)
      std::ranges::copy(piece.row(row), chunk.data(row) + first);
  }
  subtract_reference(chunk, reference_);
  return chunk;
}

void CausalFilter::restart() {
  for (std::size_t channel = 0; channel < levels_.size(); ++channel) restart(channel);
}

void CausalFilter::restart(std::size_t channel) {
  levels_[channel] = no_sample;
  std::ranges::fill(delays_.row(channel), 0.0);
  std::ranges::fill(history_.row(channel), 0.0);
}

// Without its first sample's level a channel starts at rest, and no offset leaks through the stop band.
kernels::Matrix CausalFilter::filter_piece(kernels::Matrix piece) {
  std::vector<std::size_t> missing;
  for (std::size_t row = 0; row < piece.rows(); ++row) {
    if (!std::isfinite(piece(row, 0))) missing.push_back(row);
    if (std::isnan(levels_[row])) levels_[row] = piece(row, 0);
    const double level = levels_[row];
    for (double& sample : piece.row(row)) sample -= level;
  }
  if (!sections_.empty()) kernels::cpu::filter_forward(piece, sections_, delays_);
  if (!taps_.empty()) {
    kernels::Matrix reach(piece.rows(), history_.columns() + piece.columns());
    for (std::size_t row = 0; row < piece.rows(); ++row) {
      std::ranges::copy(piece.row(row), std::ranges::copy(history_.row(row), reach.data(row)).out);
      std::ranges::copy(reach.row(row).last(history_.columns()), history_.data(row));
    }
    piece = kernels::cpu::convolve_directly(reach, taps_);
  }
  for (const std::size_t row : missing) {
    restart(row);
    std::ranges::fill(piece.row(row), no_sample);
  }
  return piece;
}

}  // namespace eegsweep
