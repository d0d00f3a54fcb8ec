#include "host/run/csp_patterns.hpp"

#include <algorithm>
#include <cmath>

#include "host/features/csp_features.hpp"

namespace eegsweep {
namespace {

// A filter's weights also cancel noise. Its pattern, the covariance times the filter, shows the source alone.
std::vector<double> pattern_of(const Contrast& contrast, std::span<const double> filter) {
  std::vector<double> weights(filter.size());
  for (std::size_t row = 0; row < weights.size(); ++row) {
    for (std::size_t column = 0; column < weights.size(); ++column) {
      const auto [low, high] = std::minmax(row, column);
      weights[row] += (contrast.target.lower(high, low) + contrast.rest.lower(high, low)) * filter[column];
    }
  }
  const double largest = std::ranges::max(weights, {}, [](double weight) { return std::abs(weight); });
  for (double& weight : weights) weight /= largest;
  return weights;
}

}  // namespace

Patterns csp_patterns(const WindowedTrials& trials, const Partition& partition,
                      const std::vector<std::string>& classes) {
  StageTimes unused;
  const Covariances covariances(trials, partition, unused);
  const std::vector<Contrast> contrasts = contrasts_of(covariances.of_fold(0));
  Patterns patterns;
  for (const std::size_t channel : trials.channels) patterns.channels.push_back(trials.row_names[channel]);
  for (std::size_t label = 0; label < contrasts.size(); ++label) {
    const kernels::Matrix filters = filters_of({&contrasts[label], 1}, 1)[0];
    if (filters.rows() == 0) return {};
    for (std::size_t end = 0; end < (classes.size() == 2 ? 2 : 1); ++end)
      patterns.components.push_back({classes[label + end], pattern_of(contrasts[label], filters.row(end))});
  }
  return patterns;
}

}  // namespace eegsweep
