#pragma once

#include <vector>

#include "kernels/signal.hpp"

namespace eegsweep {

struct BandPass {
  double low = 8, high = 32;  // Hz
  int order = 4;              // of the low-pass prototype; the band-pass has as many sections
  double ripple_db = 0.5;
  double stop_db = 40;
};

// Needs 0 < low < high < rate / 2 and 0 < ripple_db < stop_db.
std::vector<kernels::Biquad> design_elliptic(const BandPass& band, double rate);

}  // namespace eegsweep
