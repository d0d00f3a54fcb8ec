#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "host/features/windowed_trials.hpp"
#include "host/support/stage_times.hpp"
#include "kernels/feature_fault.hpp"
#include "kernels/signal.hpp"

namespace eegsweep {

// Why a row fails. The signals are read only for an unusable trial.
std::string reason_of(const kernels::FeatureFault& fault, const WindowedTrials& trials);

// A sum of scatters, and of the variance that the samples' rounding adds to them.
struct Scatter {
  explicit Scatter(std::size_t channels = 0) : lower(channels, channels) {}
  void add(const Scatter& term, double weight);

  kernels::Matrix lower;
  double rounding = 0;
};

// Each trial's own, for branches that several partitions share. An unusable trial's is empty.
std::vector<Scatter> trial_scatters(const WindowedTrials& trials, StageTimes& times);

// The mean scatter of each class's training windows, in any fold of a partition. The bits are the same with
// and without `kept`, which holds `trial_scatters`. Throws kernels::Unsolvable for an unusable trial.
class Covariances {
 public:
  Covariances(const WindowedTrials& trials, const Partition& partition, StageTimes& times,
              std::span<const Scatter> kept = {});

  // By class.
  std::vector<Scatter> of_fold(std::size_t fold) const;
  bool uses(std::size_t trial) const { return grouping_.of_trial[trial] != Partition::none; }

 private:
  // The trials of one class in one group.
  struct Cell {
    Scatter scatter;
    std::size_t windows = 0;
  };

  std::size_t classes_, channels_;
  kernels::Grouping grouping_;
  std::vector<Cell> cells_;  // group x class
};

}  // namespace eegsweep
