#include "host/signal/windows.hpp"

#include <algorithm>
#include <cmath>

namespace eegsweep {

std::int64_t to_samples(double seconds, double rate) {
  constexpr double beyond_any_recording = 1e18;
  return static_cast<std::int64_t>(
      std::clamp(std::floor(seconds * rate + 0.5 + 1e-9), -beyond_any_recording, beyond_any_recording));
}

kernels::Windows place_windows(const WindowScheme& scheme, double rate, std::size_t samples) {
  if (scheme.is_control()) return {{0}, samples};
  kernels::Windows windows{{}, static_cast<std::size_t>(to_samples(scheme.size, rate))};
  for (std::size_t index = 0;; ++index) {
    const auto start =
        static_cast<std::size_t>(to_samples(static_cast<double>(index) * scheme.increment, rate));
    if (windows.size > samples || (scheme.count > 0 ? index == scheme.count : start + windows.size > samples))
      return windows;
    windows.starts.push_back(std::min(start, samples - windows.size));
  }
}

}  // namespace eegsweep
