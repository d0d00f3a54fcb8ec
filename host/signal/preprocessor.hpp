#pragma once

#include <cstddef>
#include <vector>

#include "host/signal/causal_filter.hpp"
#include "host/signal/zero_phase_filter.hpp"

namespace eegsweep {

// Gives for a trial in memory the bits that `prepare_trials` gives for it in a file of cut trials. Several
// threads may use one.
class Preprocessor {
 public:
  // `reference` holds the rows to average, where the settings ask for that.
  Preprocessor(Preprocessing preprocessing, double rate, std::size_t channels,
               std::vector<std::size_t> reference);

  // Channels x samples, all of which are the trial.
  kernels::Matrix operator()(kernels::Matrix stored) const;
  // The trial is `count` of the stored samples.
  kernels::Matrix operator()(kernels::Matrix stored, std::size_t first, std::size_t count) const;

 private:
  Preprocessing preprocessing_;
  double rate_;
  std::size_t channels_;
  std::vector<std::size_t> reference_;
  ZeroPhaseFilter zero_phase_;
  CausalFilter at_rest_;
};

}  // namespace eegsweep
