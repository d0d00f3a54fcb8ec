#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/signal.hpp"

namespace eegsweep {

// In seconds. The control, which is the whole trial as one window, has both at 0.
struct WindowScheme {
  double size = 0;
  double increment = 0;
  std::size_t count = 0;  // where the scheme asks for so many, from end to end
  bool is_parts = false;  // the count gave the size too

  bool is_control() const { return size == 0; }
};

// Rounds half up, whichever side of the half a decimal time happens to fall in binary.
std::int64_t to_samples(double seconds, double rate);

// Every window that fits in a trial of `samples`. Of a count, one that rounding pushes out is moved back.
kernels::Windows place_windows(const WindowScheme& scheme, double rate, std::size_t samples);

}  // namespace eegsweep
