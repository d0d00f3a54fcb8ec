// The parts of a sweep file that say which signals to use.
#pragma once

#include <filesystem>

#include "host/sweep/section.hpp"

namespace eegsweep {

void read_data_entries(const Section& top, const std::filesystem::path& data_root, Sweep& sweep);
void read_trial_span(const Section& trials, Sweep& sweep);
void read_channels(const Section& channels, Sweep& sweep);

}  // namespace eegsweep
