#pragma once

#include "host/sweep/section.hpp"

namespace eegsweep {

void read_filters(const Section& filter, Sweep& sweep);
toml::table filter_table(const Sweep& sweep);

}  // namespace eegsweep
