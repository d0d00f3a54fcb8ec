#pragma once

#include <vector>

#include "host/signal/elliptic.hpp"

namespace eegsweep {

// As many sections as the order. Needs 0 < low < high < rate / 2.
std::vector<kernels::Biquad> design_butterworth(const BandPass& band, double rate);

}  // namespace eegsweep
