#pragma once

#include <span>

#include "kernels/points.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

// A chain is the points of one `predictors` and `min_leaf`; even so, a point's scores depend on no other
// point. Rejects a parameter below 1, and every point above 8,388,607 training rows.
void forest_grid(const Problem& problem, std::span<const ForestPoint> points, ScoreSink& sink);

}  // namespace eegsweep::kernels::cpu
