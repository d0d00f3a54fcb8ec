#include "host/run/csp_patterns.hpp"

#include <algorithm>
#include <cmath>

#include "host/data/prepare.hpp"
#include "host/features/csp_features.hpp"
#include "host/plan/signals.hpp"
#include "kernels/unsolvable.hpp"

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

std::vector<Pattern> components_of(const WindowedTrials& trials, const Subject& subject,
                                   const Names& classes) {
  StageTimes unused;
  const Covariances covariances(trials, untested_partition(subject, classes.size()), unused);
  const std::vector<Contrast> contrasts = contrasts_of(covariances.of_fold(0));
  std::vector<Pattern> components;
  for (std::size_t label = 0; label < contrasts.size(); ++label) {
    const kernels::Matrix filters = contrasts[label].filters(1);
    if (filters.rows() == 0) return {};
    components.push_back({classes[label], pattern_of(contrasts[label], filters.row(0))});
    if (classes.size() == 2) components.push_back({classes[1], pattern_of(contrasts[label], filters.row(1))});
  }
  return components;
}

}  // namespace

Patterns csp_patterns(const Study& study, const Branch& branch) {
  const Sweep& sweep = study.sweep;
  const Subject& subject = study.subjects[branch.subject];
  StageTimes unused;
  const auto signals = prepare_trials(
      subject, sweep.filters[branch.filter], [&] { return read_trials(subject); }, unused);
  const WindowedTrials trials = windowed_trials(sweep, subject, branch, signals);
  Patterns patterns;
  for (const std::size_t channel : trials.channels) patterns.channels.push_back(subject.channels[channel]);
  try {
    patterns.components = components_of(trials, subject, sweep.classes);
  } catch (const kernels::Unsolvable&) {
    return {};  // the table's rows give the reason
  }
  return patterns;
}

}  // namespace eegsweep
