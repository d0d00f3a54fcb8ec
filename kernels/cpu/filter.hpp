#pragma once

#include <span>

#include "kernels/matrix.hpp"
#include "kernels/signal.hpp"

namespace eegsweep::kernels::cpu {

// Filters each channel of `trial` (channels x samples) forward and backward, with odd padding and
// steady-state initial values, then removes its mean. A constant channel becomes exactly zero.
void filter_and_centre(Matrix& trial, std::span<const Biquad> sections);

// Filters each channel forward. `delays` (channels x 2 for each section) carries on from call to call, and is
// zero at rest.
void filter_forward(Matrix& signals, std::span<const Biquad> sections, Matrix& delays);

}  // namespace eegsweep::kernels::cpu
