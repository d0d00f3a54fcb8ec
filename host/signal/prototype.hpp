#pragma once

#include <complex>
#include <span>
#include <vector>

#include "kernels/signal.hpp"

namespace eegsweep {

// One of each conjugate pair of an analogue low-pass filter. Zeros at infinity are given as 0.
struct PrototypeRoots {
  std::complex<double> pole;
  double zero_frequency;
};

// Moves the prototype to the band, then to the z-plane by the bilinear transform. Each section has
// `centre_gain` at the band's centre.
std::vector<kernels::Biquad> band_pass_sections(std::span<const PrototypeRoots> prototype, double low_hz,
                                                double high_hz, double rate, double centre_gain);

}  // namespace eegsweep
