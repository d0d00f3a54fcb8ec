// Dense algebra for Newton steps, vectorised for the processor at hand (Eigen is built for the baseline).
#pragma once

#include <cstddef>
#include <span>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu::smo {

// Overwrites the lower triangle of a positive definite matrix with its Cholesky factor L. Squared pivots
// that rounding takes below `least_pivot` are raised to it.
void factorise(Matrix& matrix, double least_pivot);

// x becomes L^-1 x. The elements before `first` are zero.
void solve_lower(const Matrix& factor, std::span<double> x, std::size_t first = 0);

// x becomes L'^-1 x.
void solve_upper(const Matrix& factor, std::span<double> x);

// Takes from x its component along a unit vector.
void project_out(std::span<const double> unit, std::span<double> x);

void normalise(std::span<double> x);

}  // namespace eegsweep::kernels::cpu::smo
