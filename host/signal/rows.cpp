#include "host/signal/rows.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace eegsweep {

void centre_rows(kernels::Matrix& signals) {
  for (std::size_t row = 0; row < signals.rows(); ++row) {
    const std::span<double> samples = signals.row(row);
    const double level = samples[0];
    for (double& sample : samples) sample -= level;
    const double mean = std::reduce(samples.begin(), samples.end()) / static_cast<double>(samples.size());
    for (double& sample : samples) sample -= mean;
  }
}

void subtract_reference(kernels::Matrix& signals, std::span<const std::size_t> reference) {
  if (reference.empty()) return;
  std::vector<double> means(signals.columns());
  for (const std::size_t row : reference)
    std::ranges::transform(means, signals.row(row), means.begin(), std::plus());
  for (double& mean : means) mean /= static_cast<double>(reference.size());
  for (std::size_t row = 0; row < signals.rows(); ++row)
    std::ranges::transform(signals.row(row), means, signals.data(row), std::minus());
}

kernels::Matrix columns_of(const kernels::Matrix& signals, std::size_t first, std::size_t count) {
  kernels::Matrix part(signals.rows(), count);
  for (std::size_t row = 0; row < signals.rows(); ++row)
    std::copy_n(signals.data(row) + first, count, part.data(row));
  return part;
}

std::size_t end_of_run(std::span<const double> samples, std::size_t first, bool finite) {
  while (first < samples.size() && std::isfinite(samples[first]) == finite) ++first;
  return first;
}

}  // namespace eegsweep
