#pragma once

#include <span>

#include "kernels/points.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

// A chain is the points of one `predictors` and `min_leaf`.
void forest_grid(const Problem& problem, std::span<const ForestPoint> points, ScoreSink& sink);

}  // namespace eegsweep::kernels::cpu
