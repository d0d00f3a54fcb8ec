#pragma once

#include <span>

#include "kernels/points.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

// Two classes; c and scale are positive. A chain is the points of one scale. A point has converged where its
// KKT gap is below 1e-3, and is rejected where its features or scores overflow.
void rbf_svm_grid(const Problem& problem, std::span<const SvmPoint> points, ScoreSink& sink);

}  // namespace eegsweep::kernels::cpu
