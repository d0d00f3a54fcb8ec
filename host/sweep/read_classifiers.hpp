#pragma once

#include "host/sweep/section.hpp"

namespace eegsweep {

void read_classifiers(const Section& top, Sweep& sweep);
toml::array classifier_tables(const Sweep& sweep);

}  // namespace eegsweep
