#pragma once

#include "host/sweep/section.hpp"

namespace eegsweep {

void read_windows(const Section& windows, Sweep& sweep);
toml::table windows_table(const Sweep& sweep);

}  // namespace eegsweep
