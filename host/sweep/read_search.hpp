#pragma once

#include "host/sweep/section.hpp"

namespace eegsweep {

void read_search(const Section& search, Sweep& sweep);
toml::table search_table(const Sweep& sweep);

}  // namespace eegsweep
