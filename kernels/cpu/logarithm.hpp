#pragma once

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu {

// Replaces each value, which must be positive, by its natural logarithm.
void take_logarithms(Matrix& values);

}  // namespace eegsweep::kernels::cpu
