#include "host/features/fold_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "kernels/unsolvable.hpp"

namespace eegsweep {

kernels::Matrix window_of(const WindowedTrials& trials, std::size_t trial, std::size_t window) {
  kernels::Matrix samples(trials.channels.size(), trials.windows.size);
  for (std::size_t channel = 0; channel < samples.rows(); ++channel) {
    std::copy_n(trials.signals[trial].data(trials.channels[channel]) + trials.windows.starts[window],
                samples.columns(), samples.data(channel));
  }
  return samples;
}

Sampling with_kept_band(Sampling sampling) {
  if (sampling.high <= 0 || sampling.high > sampling.rate / 2) sampling.high = sampling.rate / 2;
  return sampling;
}

std::vector<double> finite_features(std::vector<double> features) {
  if (!std::ranges::all_of(features, [](double value) { return std::isfinite(value); }))
    throw kernels::Unsolvable("a window has a channel that is flat or not finite");
  return features;
}

bool is_in_range(std::span<const double> samples) {
  return std::ranges::all_of(samples, [](double value) { return std::abs(value) < 1e30; });
}

std::string why_not_finite(const WindowedTrials& trials, std::size_t trial, std::size_t channel) {
  const std::size_t row = trials.channels[channel];
  return fmt::format(
      "{} {} in channel {}", trials.describe(trial),
      is_in_range(trials.signals[trial].row(row)) ? "is flat" : "has samples that are huge or not finite",
      trials.row_names[row]);
}

std::vector<std::size_t> used_trials(const Partition& partition) {
  std::vector<std::size_t> used;
  for (std::size_t trial = 0; trial < partition.trials.size(); ++trial) {
    std::size_t fold = 0;
    while (fold < partition.folds && partition.withholds(fold, trial)) ++fold;
    if (fold < partition.folds) used.push_back(trial);
  }
  return used;
}

FoldRows::FoldRows(const Partition& all, std::size_t own_fold, std::size_t trial_windows)
    : partition(all), fold(own_fold), windows(trial_windows) {
  for (std::size_t trial = 0; trial < partition.trials.size(); ++trial) {
    if (partition.trials[trial].fold == fold) tested.push_back(trial);
    if (partition.trains(fold, trial)) training.push_back(trial);
  }
}

kernels::Problem FoldRows::blank_problem(std::size_t features) const {
  kernels::Problem problem{.train = kernels::Matrix(features, training.size() * windows),
                           .test = kernels::Matrix(features, tested.size() * windows),
                           .classes = static_cast<int>(partition.classes),
                           .windows = windows};
  if (!partition.class_weights.empty()) problem.class_weights = partition.class_weights[fold];
  problem.labels.reserve(problem.train.columns());
  for (const std::size_t trial : training)
    problem.labels.insert(problem.labels.end(), windows, partition.trials[trial].label);
  return problem;
}

void FoldRows::for_each_trial(
    kernels::Problem& problem,
    const std::function<void(std::size_t, kernels::Matrix&, std::size_t)>& visit) const {
  for (std::size_t index = 0; index < training.size(); ++index)
    visit(training[index], problem.train, index * windows);
  for (std::size_t index = 0; index < tested.size(); ++index)
    visit(tested[index], problem.test, index * windows);
}

}  // namespace eegsweep
