#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "host/features/covariance.hpp"
#include "host/features/feature_kind.hpp"

namespace eegsweep {

// One class against the mean of the others.
struct Contrast {
  Scatter target, rest;
};

// Filters x channels for each; none below a rank of 2.
std::vector<kernels::Matrix> filters_of(std::span<const Contrast> contrasts, std::size_t pairs,
                                        double shrinkage = 0);

// One for each class; but one for two classes, where the second would repeat the first.
std::vector<Contrast> contrasts_of(std::span<const Scatter> covariances);

constexpr std::size_t contrast_count(std::size_t classes) { return classes == 2 ? 1 : classes; }

// The most that any of the settings asks for.
std::size_t most_pairs_of(std::span<const Settings> wanted);

// The places of the outer `pairs` among so many filters.
std::vector<std::size_t> outer_filters(std::size_t filters, std::size_t pairs);

// Writes v / sum of v for one window's powers through the `filters` of one block. False if one has no power.
bool write_shares(const double* powers, std::span<const std::size_t> filters, kernels::Matrix& features,
                  std::size_t first_feature, std::size_t row);

// Fills in `windows` and `origins` for the features of one CSP, whichever back end made them.
void describe_csp_rows(kernels::Problem& problem, std::size_t windows);

// Fits CSP on each fold's training trials, and keeps every window's power through the filters.
// Throws kernels::Unsolvable with a reason where the signals allow no features.
class CspFeatures : public FoldFeatures {
 public:
  // `kept` is as for Covariances.
  CspFeatures(const WindowedTrials& trials, const Partition& partition, std::size_t most_pairs,
              StageTimes& times, std::span<const Scatter> kept = {}, double shrinkage = 0);

  // Rows go trial by trial, in the subject's order. Fewer pairs are the outermost of the most.
  kernels::Problem problem(std::size_t fold, std::size_t pairs) const;
  kernels::Problem problem(std::size_t fold, const Settings& settings) const override {
    return problem(fold, settings.count("pairs"));
  }
  kernels::Fitted fitted(std::size_t fold, const Settings& settings) const override;

 private:
  // The filters of one contrast, among those of all folds.
  struct FilterBlock {
    std::size_t first = 0, count = 0;
  };

  kernels::Matrix stack_filters(const std::vector<std::vector<kernels::Matrix>>& filters);
  // For each contrast, its columns of `filters_`.
  std::vector<std::vector<std::size_t>> outermost(std::size_t fold, std::size_t pairs) const;

  const WindowedTrials* trials_;
  const Partition* partition_;
  std::vector<std::vector<FilterBlock>> blocks_;  // for each fold
  kernels::Matrix filters_;                       // channels x the filters of all folds
  std::vector<kernels::Matrix> powers_;           // for each trial, windows x filters
};

}  // namespace eegsweep
