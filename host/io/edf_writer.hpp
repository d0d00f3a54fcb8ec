#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "host/io/recording.hpp"
#include "kernels/matrix.hpp"

namespace eegsweep::io {

struct ContinuousSignals {
  double rate = 0;                    // Hz
  std::vector<std::string> channels;  // for EDF, at most 16 bytes each
  kernels::Matrix values;             // channels x samples, in microvolts
  std::vector<Event> events;
};

// Writes EDF+ without a date, so equal signals give equal bytes. Each channel is stored in 16 bits that
// span its peak, rounded up to a whole microvolt. Records last one second, or the fewest seconds that hold
// a whole number of samples; the last is filled with zeros.
// Throws std::invalid_argument for what EDF cannot hold, and std::runtime_error for a failed write.
void write_edf(const std::filesystem::path& file, const ContinuousSignals& signals);

}  // namespace eegsweep::io
