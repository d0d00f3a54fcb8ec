// A good first point for the active-set method.
#pragma once

#include "kernels/cpu/explicit_svm/active_set.hpp"

namespace eegsweep::kernels::cpu::explicit_svm {

// Sets the weights from the class means, then solves ever denser samples of the rows: the many long early
// steps cost less there. `active` is new but for its c, and needs a refresh afterwards.
void warm_start(ActiveSet& active, const HingeLoss& loss);

}  // namespace eegsweep::kernels::cpu::explicit_svm
