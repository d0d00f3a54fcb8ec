// What the settings of [filter] come to at one sampling rate.
#pragma once

#include <cstddef>
#include <vector>

#include "host/signal/preprocessing.hpp"

namespace eegsweep {

// In the order in which they run. A part that is off is empty.
struct FilterDesign {
  std::vector<kernels::Biquad> notch;
  std::vector<kernels::Biquad> sections;  // an IIR band-pass
  std::vector<double> taps;               // a FIR band-pass
  std::vector<double> smoothing;
};

// The settings must suit the rate, which `check_preprocessing` sees to.
FilterDesign design_filters(const Preprocessing& preprocessing, double rate);

bool is_causal(const Preprocessing& preprocessing);
bool filters_recordings(const Preprocessing& preprocessing);
bool has_average_reference(const Preprocessing& preprocessing);

// `rows` under the average reference, and else none. Throws std::invalid_argument if they do not suit.
std::vector<std::size_t> reference_rows(const Preprocessing& preprocessing, std::vector<std::size_t> rows,
                                        std::size_t channels);

// The width of the moving average, or 0 where it would change nothing.
std::size_t smoothing_samples(const Preprocessing& preprocessing, double rate);

// Of a trial that has `samples` at `rate`.
Sampling sampling_after(const Preprocessing& preprocessing, double rate, std::size_t samples);

}  // namespace eegsweep
