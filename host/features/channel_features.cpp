#include "host/features/channel_features.hpp"

#include <algorithm>
#include <cmath>

#include "host/features/fold_rows.hpp"
#include "host/support/threads.hpp"
#include "kernels/cpu/algebra/products.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep {
namespace {

using kernels::Matrix;

class ChannelExtractor : public Extractor {
 public:
  ChannelExtractor(const Extraction& job, const ChannelFeatures& features)
      : windows_(job.trials.windows.starts.size()),
        terms_(features.terms.size()),
        rows_(job.trials.signals.size() * windows_, job.trials.channels.size() * terms_),
        failures_(job.trials.signals.size()) {
    parallel_for(failures_.size(), [&](std::size_t trial) {
      const auto timer = job.times.measure("features");
      for (std::size_t window = 0; window < windows_; ++window) {
        const Matrix found = features.describe(window_of(job.trials, trial, window));
        for (std::size_t channel = 0; channel < found.rows(); ++channel) {
          std::ranges::copy(found.row(channel), rows_.data(trial * windows_ + window) + channel * terms_);
          if (std::ranges::all_of(found.row(channel), [](double value) { return std::isfinite(value); }))
            continue;
          failures_[trial] = why_not_finite(job.trials, trial, channel);
          return;
        }
      }
    });
  }

  std::unique_ptr<FoldFeatures> fit(const Partition& partition) const override {
    return std::make_unique<Folded>(*this, partition);
  }

 private:
  struct Folded : FoldFeatures {
    Folded(const ChannelExtractor& source, const Partition& folds) : extractor(source), partition(folds) {}

    kernels::Problem problem(std::size_t fold, const Settings& /*settings*/) const override {
      const FoldRows rows(partition, fold, extractor.windows_);
      kernels::Problem made = rows.blank_problem(0);
      made.train = extractor.features_of(rows.training);
      made.test = extractor.features_of(rows.tested);
      for (std::size_t feature = 0; feature < made.train.rows(); ++feature)
        made.origins.push_back({.channel = static_cast<int>(feature / extractor.terms_)});
      return made;
    }
    kernels::Fitted fitted(std::size_t /*fold*/, const Settings& /*settings*/) const override { return {}; }

    const ChannelExtractor& extractor;
    const Partition& partition;
  };

  Matrix features_of(std::span<const std::size_t> trials) const {
    kernels::cpu::algebra::Rows rows;
    for (const std::size_t trial : trials) {
      if (!failures_[trial].empty()) throw kernels::Unsolvable(failures_[trial]);
      for (std::size_t window = 0; window < windows_; ++window)
        rows.push_back(rows_.data(trial * windows_ + window));
    }
    return kernels::cpu::algebra::as_columns(rows, rows_.columns());
  }

  std::size_t windows_, terms_;
  Matrix rows_;  // the windows of all trials x features
  std::vector<std::string> failures_;
};

}  // namespace

std::unique_ptr<Extractor> prepare_channel_features(const Extraction& job, const ParameterNames& parameters,
                                                    ChannelRecipe recipe) {
  const WindowShape shape{job.trials.sampling, job.trials.channels.size(), job.trials.windows.size};
  return prepare_variants(job, parameters, [&](const Extraction& own) {
    return std::make_unique<ChannelExtractor>(own, recipe(shape, own.wanted[0]));
  });
}

FeatureMap channel_feature_map(const ChannelFeatures& features) {
  return [describe = features.describe](const Matrix& window) {
    const Matrix found = describe(window);
    std::vector<double> all;
    for (std::size_t channel = 0; channel < found.rows(); ++channel)
      all.insert(all.end(), found.row(channel).begin(), found.row(channel).end());
    return finite_features(std::move(all));
  };
}

std::vector<std::string> channel_feature_names(const std::vector<std::string>& terms, const Naming& naming) {
  std::vector<std::string> names;
  for (const std::string& channel : naming.channels) {
    for (const std::string& term : terms) names.emplace_back(channel).append(" ").append(term);
  }
  return names;
}

FeatureCost channel_feature_cost(const BranchShape& shape, std::size_t terms, double seconds) {
  const double signals = shape.windows * static_cast<double>(shape.window.channels);
  const double features = signals * static_cast<double>(terms);
  return {shape.trials * signals * seconds,
          2e-9 * shape.folds * features * (shape.training_trials + shape.test_trials),
          8 * shape.trials * features};
}

}  // namespace eegsweep
