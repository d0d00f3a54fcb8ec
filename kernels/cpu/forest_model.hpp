// One forest, kept for later.
#pragma once

#include <cstddef>

#include "kernels/fitted.hpp"
#include "kernels/points.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

// The trees that `forest_grid` grows. Throws Unsolvable where that would reject the point.
Fitted fit_forest(const Problem& problem, const ForestPoint& point);

Scorer load_forest(const Fitted& fitted, std::size_t features, std::size_t classes);

}  // namespace eegsweep::kernels::cpu
