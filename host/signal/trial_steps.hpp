#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "host/signal/preprocessing.hpp"
#include "host/signal/resampler.hpp"
#include "kernels/matrix.hpp"

namespace eegsweep {

// What follows the zero-phase filter, on each trial alone: the reference, resampling, denoising and centring.
class TrialSteps {
 public:
  // It takes trials at `rate`, and gives them with `sampling`.
  TrialSteps(const Preprocessing& preprocessing, double rate, const Sampling& sampling, std::size_t channels,
             std::vector<std::size_t> reference);

  kernels::Matrix operator()(kernels::Matrix trial) const;

 private:
  std::vector<std::size_t> reference_;
  Resampler resample_;
  bool centres_;                     // the filter's own centring does not hold for what comes out
  std::span<const double> wavelet_;  // empty without denoising
  std::size_t levels_;
};

}  // namespace eegsweep
