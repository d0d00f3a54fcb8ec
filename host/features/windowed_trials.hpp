#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "host/signal/preprocessing.hpp"
#include "kernels/matrix.hpp"
#include "kernels/partition.hpp"
#include "kernels/signal.hpp"

namespace eegsweep {

using kernels::Partition;

// One source's filtered trials, seen through one subset and one window scheme.
struct WindowedTrials {
  std::span<const kernels::Matrix> signals;
  std::span<const std::size_t> channels;  // rows of the signals
  kernels::Windows windows;
  std::vector<double> rounding;  // for each trial, the variance that its storage adds to a sample
  Sampling sampling;
  // For the reasons of failed rows.
  std::span<const std::string> row_names;
  std::function<std::string(std::size_t trial)> describe;
};

}  // namespace eegsweep
