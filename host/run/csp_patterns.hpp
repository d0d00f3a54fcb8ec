#pragma once

#include <cstddef>

#include "host/plan/keys.hpp"
#include "host/store/findings.hpp"

namespace eegsweep {

// The outermost CSP components of all the subject's own trials: both ends for two classes, and otherwise each
// class's first. It reads and filters the trials. There are none where the signals allow no CSP.
Patterns csp_patterns(const Study& study, const Branch& branch);

}  // namespace eegsweep
