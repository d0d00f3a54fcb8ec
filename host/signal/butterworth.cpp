#include "host/signal/butterworth.hpp"

#include <cmath>
#include <numbers>

#include "host/signal/prototype.hpp"

namespace eegsweep {

std::vector<kernels::Biquad> design_butterworth(const BandPass& band, double rate) {
  std::vector<PrototypeRoots> roots;
  for (int index = 1 - band.order % 2; index < band.order; index += 2) {
    const double angle = std::numbers::pi * index / (2 * band.order);
    roots.push_back({{-std::cos(angle), std::sin(angle)}, 0});
  }
  return band_pass_sections(roots, band.low, band.high, rate, 1);
}

}  // namespace eegsweep
