#pragma once

#include <span>

#include "host/data/subject.hpp"

namespace eegsweep {

// Reads every trial once, and looks at no label. It takes dead channels out of the subsets, drops the trials
// that cannot be used, sets each trial's rounding and each file's gain, and warns of those and of amplitude
// and rank. The sweep's first filter must suit the subjects.
void survey_subjects(const Sweep& sweep, std::span<Subject> subjects, Names& warnings);

}  // namespace eegsweep
