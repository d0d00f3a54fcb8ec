#pragma once

#include <cstddef>
#include <span>

#include "kernels/cpu/smo/dual.hpp"

namespace eegsweep::kernels::cpu::smo {

// Moves the coefficients of the `free` rows to their joint optimum; any that meets a bound on the way stays
// there. `sums` is Db for every row of the dual. Takes time cubic, and memory quadratic, in the free rows.
void newton_steps(Dual& dual, std::span<const std::size_t> free, std::span<const double> sums);

}  // namespace eegsweep::kernels::cpu::smo
