#pragma once

#include <optional>
#include <span>

#include "kernels/cpu/algebra/eigenpairs.hpp"

namespace eegsweep::kernels::cpu::algebra {

// Of a symmetric tridiagonal matrix whose spectrum lies in [0, 1], but with a vector in each column. Gives
// nothing unless the values lie so far apart that each vector is surely within 1e-9 of the true one.
std::optional<Eigenpairs> separated_eigenpairs(std::span<const double> diagonal,
                                               std::span<const double> off_diagonal);

}  // namespace eegsweep::kernels::cpu::algebra
