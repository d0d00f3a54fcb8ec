// Small operations on channels x samples.
#pragma once

#include <cstddef>
#include <span>

#include "kernels/matrix.hpp"

namespace eegsweep {

// A constant row becomes exactly zero.
void centre_rows(kernels::Matrix& signals);

// Takes the mean of the `reference` rows, if there are any, from every row.
void subtract_reference(kernels::Matrix& signals, std::span<const std::size_t> reference);

kernels::Matrix columns_of(const kernels::Matrix& signals, std::size_t first, std::size_t count);

// The first sample from `first` on that is not finite, if `finite`, or else that is; failing that, the end.
std::size_t end_of_run(std::span<const double> samples, std::size_t first, bool finite);

}  // namespace eegsweep
