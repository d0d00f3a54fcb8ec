// What a report shows of the signals themselves. It is made from all of a subject's trials, for display only.
#pragma once

#include "host/run/searcher.hpp"
#include "host/run/selection.hpp"

namespace eegsweep {

// For the first few subjects, with the filter and subset of the best configuration.
void add_insights(Searcher& searcher, Pick best, Findings& findings);

}  // namespace eegsweep
