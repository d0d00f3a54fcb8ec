// What every kind of features does with windows and folds.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "host/features/feature_kind.hpp"

namespace eegsweep {

// The subset's channels x samples.
kernels::Matrix window_of(const WindowedTrials& trials, std::size_t trial, std::size_t window);

// The filter's band, or all frequencies where there is no filter.
Sampling with_kept_band(Sampling sampling);

// Throws kernels::Unsolvable unless all are finite.
std::vector<double> finite_features(std::vector<double> features);

// Whether all are finite, and small enough for the highest power that any feature takes.
bool is_in_range(std::span<const double> samples);

// Why a trial's features are not finite. `channel` is in the subset.
std::string why_not_finite(const WindowedTrials& trials, std::size_t trial, std::size_t channel);

// The trials that some fold trains on or tests.
std::vector<std::size_t> used_trials(const Partition& partition);

// Which trials make up one fold's problem.
struct FoldRows {
  FoldRows(const Partition& all, std::size_t own_fold, std::size_t trial_windows);

  // It has all but origins, and its features are zero.
  kernels::Problem blank_problem(std::size_t features) const;
  // Gives each trial with the problem's training or test features, and the first of its rows there.
  void for_each_trial(kernels::Problem& problem,
                      const std::function<void(std::size_t, kernels::Matrix&, std::size_t)>& visit) const;

  const Partition& partition;
  std::size_t fold, windows;
  std::vector<std::size_t> training, tested;
};

// For kinds whose folds are whole once they are fitted, whatever the settings.
struct FinishedFolds : FoldFeatures {
  explicit FinishedFolds(std::size_t folds) : problems(folds), learned(folds) {}

  kernels::Problem problem(std::size_t fold, const Settings& /*settings*/) const override {
    return problems[fold];
  }
  kernels::Fitted fitted(std::size_t fold, const Settings& /*settings*/) const override {
    return learned[fold];
  }

  std::vector<kernels::Problem> problems;
  std::vector<kernels::Fitted> learned;
};

}  // namespace eegsweep
