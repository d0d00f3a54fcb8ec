// A trained configuration from the windows on: features, classifiers and fusion.
#pragma once

#include <cstddef>
#include <deque>
#include <vector>

#include "eegsweep/model.hpp"
#include "host/features/feature_kind.hpp"
#include "host/sweep/fusion.hpp"

namespace eegsweep::model {

// There is one of each for all windows, or one for each window, as the fusion rule arranges them.
struct TrainedParts {
  std::vector<kernels::Fitted> features, transforms, classifiers;
  std::vector<kernels::Fitted> stackers;  // none or one
  std::vector<std::size_t> widths;        // of the features, before their transform
};

// What one window adds to its trial.
struct Evidence {
  std::vector<double> values;  // its scores; or its features, where those are joined
  Prediction alone;
};

class Pipeline {
 public:
  // Throws kernels::Misfitted.
  Pipeline(const TrainedParts& parts, const Settings& features, const ClassifierKind& classifier,
           const Settings& fusion, const WindowShape& shape, std::size_t windows);

  // Whether a window's treatment depends on its place in the trial.
  bool is_by_window() const { return arrangement_ != Arrangement::windows; }

  // `samples` is the subset's channels x one window. Both throw kernels::Unsolvable.
  Evidence weigh(const kernels::Matrix& samples, std::size_t window) const;
  // From a trial's first windows. Joined and stacked windows give no label until all are in.
  Prediction fuse(const std::deque<Evidence>& windows) const;

 private:
  kernels::Matrix classify(std::size_t index, const std::vector<double>& features) const;

  const ClassifierKind& classifier_;
  Arrangement::Kind arrangement_;
  kernels::TieRule rule_;
  std::size_t windows_;
  std::vector<std::size_t> widths_;
  std::vector<FeatureMap> features_;
  std::vector<kernels::Fitted> transforms_;
  std::vector<kernels::Scorer> scorers_;
  kernels::Scorer stacker_;
};

}  // namespace eegsweep::model
