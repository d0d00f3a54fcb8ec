// The FIR band-pass that MNE designs by default.
#pragma once

#include <cstddef>
#include <vector>

#include "host/signal/elliptic.hpp"

namespace eegsweep {

// Both need 0 < low < rate / 2. With the upper edge at rate / 2 or above, the filter is a high-pass.
std::size_t fir_length(const BandPass& band, double rate);
std::vector<double> design_fir(const BandPass& band, double rate);

}  // namespace eegsweep
