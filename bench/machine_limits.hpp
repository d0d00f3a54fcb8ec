// Loops that do nothing but press on one limit of a core, in doubles, with the kernels' instruction set.
#pragma once

#include <cstddef>

#include "kernels/matrix.hpp"

namespace eegsweep::measuring {

// Multiply-adds in registers. Returns the number of flops.
double multiply_add(std::size_t steps);

// These go once over a matrix: reading it, or reading it and writing it back with the other sign.
double read_all(const kernels::Matrix& values);
void negate_all(kernels::Matrix& values);

}  // namespace eegsweep::measuring
