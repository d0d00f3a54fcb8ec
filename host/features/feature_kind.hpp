// What the host knows of each kind of features. A new kind is one file that fills in a FeatureKind, and one
// line each in kinds.hpp and feature_kind.cpp.
//
// A window's features depend on its own samples and on what was learned from training trials, and on nothing
// else: not on the samples around it, and not on the other settings of the sweep.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "host/features/windowed_trials.hpp"
#include "host/support/stage_times.hpp"
#include "kernels/fitted.hpp"
#include "kernels/problem.hpp"

namespace eegsweep {

// Features that have been fitted on each fold of one partition. Threads may share them.
class FoldFeatures {
 public:
  virtual ~FoldFeatures() = default;
  // Rows go trial by trial, in the subject's order, and window by window. It has no transform yet.
  virtual kernels::Problem problem(std::size_t fold, const Settings& settings) const = 0;
  virtual kernels::Fitted fitted(std::size_t fold, const Settings& settings) const = 0;
};

// Holds the work that needs no labels, which all folds and designs share. Threads may share it.
class Extractor {
 public:
  virtual ~Extractor() = default;
  // The partition and the extractor outlive the result.
  virtual std::unique_ptr<FoldFeatures> fit(const Partition& partition) const = 0;
};

// All that it refers to outlives the extractor.
struct Extraction {
  const WindowedTrials& trials;
  std::span<const Settings> wanted;  // all of one kind
  bool is_shared = false;            // by more than one partition
  StageTimes& times;
};

// One window, before any transform.
struct WindowShape {
  Sampling sampling;
  std::size_t channels = 0, samples = 0, classes = 0;
};

// One branch under one design, as reals for use in estimates. Trials are means over the folds.
struct BranchShape {
  WindowShape window;
  double trials = 0, windows = 0;  // windows of each trial
  double folds = 0, training_trials = 0, test_trials = 0;
  double groups = 0;  // of trials that the folds treat alike
  bool is_shared = false;
};

// Rough, on one thread. It orders and cuts work, and never changes a result.
struct FeatureCost {
  double shared_seconds = 0;  // of the extractor
  double fit_seconds = 0;     // for all folds
  double bytes = 0;           // of both, without the problems
};

// One window, the subset's channels x samples, to its features. It owns what it needs.
using FeatureMap = std::function<std::vector<double>(const kernels::Matrix&)>;

// What users call the subset's channels and the classes.
struct Naming {
  std::span<const std::string> channels, classes;
};

// Its calls, and those of what it makes, throw kernels::Unsolvable where the signals allow no features.
struct FeatureKind {
  std::string name;
  std::vector<std::string> parameters;  // among `feature_parameters`
  std::unique_ptr<Extractor> (*prepare)(const Extraction&) = nullptr;
  // The most features that a window gets.
  std::size_t (*width)(const WindowShape&, const Settings&) = nullptr;
  FeatureCost (*cost)(const BranchShape&, std::span<const Settings> wanted) = nullptr;
  // Throws kernels::Misfitted.
  FeatureMap (*load)(const kernels::Fitted&, const WindowShape&, const Settings&) = nullptr;
  // One for each feature, such as "C3 MAV". It takes what `fitted` gave.
  std::vector<std::string> (*names)(const kernels::Fitted&, const WindowShape&, const Settings&,
                                    const Naming&) = nullptr;
  // Why such windows cannot have these features, and the fix; or empty. It may be absent.
  std::string (*objection)(const WindowShape&, const Settings&) = nullptr;
};

const std::vector<FeatureKind>& feature_kinds();

// The [features] table: `kind`, `pairs`, the kinds' other parameters, and then the transforms'.
const Parameters& feature_parameters();

const FeatureKind& kind_of(const Settings& features);

// Names the features in the keys of results.
std::string features_key(const Settings& features);

// CSP and nothing else, which is what a GPU has kernels for.
bool is_plain_csp(const Settings& features);

}  // namespace eegsweep
