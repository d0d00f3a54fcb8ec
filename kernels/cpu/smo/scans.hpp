// The two passes over the working set that one SMO step takes.
#pragma once

#include <cstddef>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu::smo {

// What the passes read, padded to whole vectors. A barrier is 0 where a coefficient is free to move that
// way and infinite where it is not, which includes the padding.
template <class Real>
struct Slopes {
  std::size_t size = 0;
  AlignedVector<Real> gradient;
  AlignedVector<Real> rise_barrier;
  AlignedVector<Real> fall_barrier;
};

template <class Real>
struct Choice {
  std::size_t index = 0;
  Real gradient = 0;
};

template <class Real>
struct Scans {
  // Adds step * (risen_row - fallen_row) to the gradient. Returns the coefficient that can rise and has the
  // highest gradient, with that gradient.
  Choice<Real> (*update_and_choose_riser)(Slopes<Real>& slopes, Real step, const Real* risen_row,
                                          const Real* fallen_row);
  // Returns the coefficient whose fall against the riser gains most, with the lowest gradient among all
  // those that can fall. `top` is the riser's gradient.
  Choice<Real> (*choose_faller)(const Slopes<Real>& slopes, Real top, const Real* riser_row);
};

// Stands in for the dissimilarity of coincident points, along whose direction the objective is linear.
inline constexpr double least_dissimilarity = 1e-20;

// For the instruction set that dispatch chooses now.
template <class Real>
Scans<Real> scans();
template <>
Scans<float> scans();
template <>
Scans<double> scans();

}  // namespace eegsweep::kernels::cpu::smo
