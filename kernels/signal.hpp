#pragma once

#include <cstddef>
#include <vector>

namespace eegsweep::kernels {

// (b0 + b1/z + b2/z^2) / (1 + a1/z + a2/z^2)
struct Biquad {
  double b0, b1, b2, a1, a2;
};

// Samples added at each end before zero-phase filtering. A trial must be longer than this.
constexpr std::size_t filter_padding(std::size_t sections) { return 3 * (2 * sections + 1); }

// The windows of one trial, in samples.
struct Windows {
  std::vector<std::size_t> starts;
  std::size_t size = 0;
};

}  // namespace eegsweep::kernels
