// All that happens to the signals before they are cut into windows: one point of the [filter] table.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/signal/elliptic.hpp"
#include "host/support/settings.hpp"

namespace eegsweep {

// The keys of [filter], but `band`.
const Parameters& preprocessing_parameters();

struct Preprocessing {
  BandPass band;  // its order, ripple and stop repeat the settings; without a band-pass its edges are 0
  Settings settings{preprocessing_parameters()};
};

// With the band's edges in Hz.
Preprocessing make_preprocessing(double low, double high, const Settings& settings);

// What preprocessing leaves of a trial.
struct Sampling {
  double rate = 0;
  std::size_t samples = 0;
  double low = 0, high = 0;  // the band that was kept, in Hz
};

Cells preprocessing_cells(const Preprocessing& preprocessing);
// Besides the band's.
std::vector<std::string> preprocessing_columns(std::span<const Preprocessing> all);
std::string preprocessing_key(const Preprocessing& preprocessing);

// The filter, where zero-phase filtering and centring of each trial is all there is to do. A GPU does that.
std::optional<std::vector<kernels::Biquad>> sole_filter(const Preprocessing& preprocessing, double rate);

}  // namespace eegsweep
