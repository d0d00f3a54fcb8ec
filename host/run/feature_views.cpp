#include "host/run/feature_views.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/data/channel_names.hpp"
#include "host/features/spectrum.hpp"
#include "host/features/transforms.hpp"
#include "host/statistics/tests.hpp"

namespace eegsweep {
namespace {

// A larger matrix cannot be read.
constexpr std::size_t most_correlated_features = 12, most_correlated_channels = 5;

std::vector<std::string> subset_names(const WindowedTrials& trials) {
  std::vector<std::string> names;
  for (const std::size_t channel : trials.channels) names.push_back(trials.row_names[channel]);
  return names;
}

// Channel and frequency x trial.
kernels::Matrix decibels_of(const WindowedTrials& trials, const Welch& welch) {
  const std::size_t bins = welch.frequencies().size();
  kernels::Matrix all(trials.channels.size() * bins, trials.signals.size());
  for (std::size_t trial = 0; trial < all.columns(); ++trial) {
    const kernels::Matrix power = welch.power(trials.signals[trial]);
    for (std::size_t cell = 0; cell < all.rows(); ++cell)
      all(cell, trial) = 10 * std::log10(power(trials.channels[cell / bins], cell % bins));
  }
  return all;
}

Correlations correlations_of(std::string title, const kernels::Matrix& features,
                             std::vector<std::size_t> rows,
                             const std::function<std::string(std::size_t)>& name) {
  rows.resize(std::min(rows.size(), most_correlated_features));
  Correlations matrix{std::move(title)};
  for (const std::size_t row : rows) {
    matrix.features.push_back(name(row));
    for (const std::size_t other : rows)
      matrix.values.push_back(statistics::pearson(features.row(row), features.row(other)).coefficient);
  }
  return matrix;
}

std::vector<std::size_t> every_row(const kernels::Matrix& matrix) {
  std::vector<std::size_t> rows(matrix.rows());
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

// Those over the hands' cortex first, as in Al Nazi et al.
std::vector<std::size_t> shown_channels(const std::vector<std::string>& names) {
  const std::vector<std::string> central = {"c3", "cz", "c4", "cp3", "cp4"};
  std::vector<std::size_t> channels(names.size());
  std::iota(channels.begin(), channels.end(), 0);
  std::ranges::stable_sort(channels, {}, [&](std::size_t channel) {
    return std::ranges::find(central, electrode_key(names[channel])) - central.begin();
  });
  channels.resize(std::min(channels.size(), most_correlated_channels));
  return channels;
}

}  // namespace

Spectra test_spectra(const WindowedTrials& trials, const Partition& partition, const Settings& features,
                     const std::vector<std::string>& classes) {
  const Welch welch(trials.sampling, trials.sampling.samples, features.count("fft"));
  const kernels::Matrix decibels = decibels_of(trials, welch);
  Spectra spectra{subset_names(trials), welch.frequencies()};
  for (std::size_t label = classes.size() == 2 ? 1 : 0; label < classes.size(); ++label) {
    SpectralContrast& contrast = spectra.contrasts.emplace_back();
    contrast.label = classes[label];
    contrast.against = classes.size() == 2 ? classes[0] : "the rest";
    for (std::size_t cell = 0; cell < decibels.rows(); ++cell) {
      std::vector<double> own, others;
      for (std::size_t trial = 0; trial < decibels.columns(); ++trial)
        (partition.trials[trial].label == label ? own : others).push_back(decibels(cell, trial));
      const auto [difference, statistic, p_value] = statistics::welch_test(own, others);
      contrast.decibels.push_back(difference);
      contrast.t_values.push_back(statistic);
      contrast.p_values.push_back(p_value);
    }
  }
  return spectra;
}

std::vector<Correlations> correlate_features(const WindowedTrials& trials, const Partition& partition,
                                             const Settings& features,
                                             const std::vector<std::string>& classes) {
  StageTimes unused;
  const FeatureKind& kind = kind_of(features);
  const auto extractor = kind.prepare({trials, {&features, 1}, false, unused});
  const auto fitted = extractor->fit(partition);
  kernels::Problem problem = fitted->problem(0, features);
  const std::vector<std::string> channels = subset_names(trials);
  const std::vector<std::string> names = kind.names(
      fitted->fitted(0, features), {trials.sampling, channels.size(), trials.windows.size, classes.size()},
      features, {channels, classes});
  const auto name = [&](std::size_t row) { return names[row]; };

  std::vector<Correlations> matrices;
  for (const std::size_t channel : shown_channels(channels)) {
    std::vector<std::size_t> rows;
    for (std::size_t row = 0; row < problem.origins.size(); ++row) {
      if (problem.origins[row].channel == static_cast<int>(channel)) rows.push_back(row);
    }
    if (rows.size() > 1)
      matrices.push_back(correlations_of("Channel " + channels[channel], problem.train, rows, name));
  }
  if (matrices.empty())
    matrices.push_back(correlations_of("Before PCA", problem.train, every_row(problem.train), name));
  if (features["pca"] == 0) return matrices;
  transform_problem(problem, features);
  matrices.push_back(correlations_of("After PCA", problem.train, every_row(problem.train),
                                     [](std::size_t row) { return "PC" + std::to_string(row + 1); }));
  return matrices;
}

}  // namespace eegsweep
