#pragma once

#include <span>

#include "kernels/points.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

// Two classes. A chain is the points of one scale.
void rbf_svm_grid(const Problem& problem, std::span<const SvmPoint> points, ScoreSink& sink);

}  // namespace eegsweep::kernels::cpu
