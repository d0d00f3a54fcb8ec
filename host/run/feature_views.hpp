#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/features/feature_kind.hpp"
#include "host/store/findings.hpp"

namespace eegsweep {

// Welch's t-test on the log power of whole trials, for each channel and frequency. The partition gives the
// labels.
Spectra test_spectra(const WindowedTrials& trials, const Partition& partition, const Settings& features,
                     const std::vector<std::string>& classes);

// Of some channels' features, and then of the principal components. Throws kernels::Unsolvable.
std::vector<Correlations> correlate_features(const WindowedTrials& trials, const Partition& partition,
                                             const Settings& features,
                                             const std::vector<std::string>& classes);

}  // namespace eegsweep
