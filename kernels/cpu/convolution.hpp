// Each function gives the columns for which all the taps lie on a row, as NumPy's "valid" mode does. A row's
// bits do not depend on the other rows.
#pragma once

#include <cstddef>
#include <span>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu {

// By plain sums, so that a column's bits do not depend on where the row begins either.
Matrix convolve_directly(const Matrix& signals, std::span<const double> taps);

// Through the FFT where that is faster.
Matrix convolve(const Matrix& signals, std::span<const double> taps);

// The most that the FFT needs.
std::size_t convolution_bytes(std::size_t taps);

}  // namespace eegsweep::kernels::cpu
