#pragma once

#include <span>

#include "kernels/points.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

// Two classes. All points form one chain.
void linear_svm_grid(const Problem& problem, std::span<const SvmPoint> points, ScoreSink& sink);

// Two classes. A chain is the points of one scale and degree.
void polynomial_svm_grid(const Problem& problem, std::span<const SvmPoint> points, ScoreSink& sink);

}  // namespace eegsweep::kernels::cpu
