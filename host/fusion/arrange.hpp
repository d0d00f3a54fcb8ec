// Makes the classifiers' problems from one kind of features, as each fusion rule needs them.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "host/features/feature_kind.hpp"
#include "host/sweep/fusion.hpp"
#include "host/validation/folds.hpp"

namespace eegsweep {

// What one fold's stacker and its classifiers learn from.
struct StackFold {
  std::size_t inner_folds = 0;
  // For each window: the inner folds, which test each training trial once, and then the fold itself.
  std::vector<kernels::Problem> problems;
  std::vector<int> labels;  // of the trials that the inner folds test, fold by fold

  const kernels::Problem& outer(std::size_t window) const {
    return problems[(window + 1) * (inner_folds + 1) - 1];
  }
};

// One design's folds for one setting of the features, repeat by repeat; or why there are none.
struct Folds {
  std::shared_ptr<const Partitions> partitions;
  std::vector<kernels::Problem> problems;
  std::string failure;
  std::vector<StackFold> stacks;  // in place of `problems`
};

// The same trials, with one of their windows.
WindowedTrials one_window(WindowedTrials trials, std::size_t window);

// One row for each trial, from the problems of each window.
kernels::Problem joined_problem(std::span<const kernels::Problem> windows);

// Deals each class of the fold's training trials round at most `folds` folds. Throws kernels::Unsolvable.
Partition stack_partition(const Partition& outer, std::size_t fold, std::size_t folds);

// Stands in for FeatureKind::prepare, where it is not empty.
using PrepareFeatures = std::function<std::unique_ptr<Extractor>(const Extraction&)>;

class Arranger {
 public:
  // Either over all windows at once, or for each window alone.
  Arranger(const Extraction& extraction, bool by_window, PrepareFeatures prepare = {});
  Arranger(const Arranger&) = delete;
  Arranger& operator=(const Arranger&) = delete;

  // For each of the extraction's settings. `check` is called now and then, and may throw to cancel.
  std::vector<Folds> arrange(const std::shared_ptr<const Partitions>& partitions,
                             const Arrangement& arrangement, const std::function<void()>& check) const;

 private:
  Extraction extraction_;
  std::vector<WindowedTrials> views_;
  std::vector<std::unique_ptr<Extractor>> extractors_;  // for each view
  std::string failure_;
};

}  // namespace eegsweep
