#pragma once

#include <cstddef>
#include <span>

#include "host/signal/filter_design.hpp"
#include "kernels/matrix.hpp"

namespace eegsweep {

// The notch, the band-pass and the moving average, without delay. Each channel is filtered alone.
class ZeroPhaseFilter {
 public:
  ZeroPhaseFilter(const Preprocessing& preprocessing, double rate)
      : design_(design_filters(preprocessing, rate)) {}

  // Takes channels x samples without gaps, and centres them too.
  kernels::Matrix operator()(kernels::Matrix stretch) const;

  // Filters a channel's stretches apart. They end at its samples that are not finite, which stay, and before
  // the `pauses`, which are in order.
  void filter_stretches(kernels::Matrix& recording, std::span<const std::size_t> pauses) const;

  // The most that either needs besides its argument.
  static std::size_t working_bytes(std::size_t channels, std::size_t samples, std::size_t taps);

  static constexpr std::size_t channels_at_once = 16;  // in `filter_stretches`

 private:
  FilterDesign design_;
};

}  // namespace eegsweep
