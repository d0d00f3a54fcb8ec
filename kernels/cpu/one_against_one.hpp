#pragma once

#include <cstddef>
#include <functional>

#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

using TwoClassGrid = std::function<void(const Problem&, ScoreSink&)>;

// Runs a two-class grid of `points` points on every pair of classes. A class's score is its votes plus its
// summed decision values, squeezed into (-1/3, 1/3) so that they only break ties. Two classes pass through.
void one_against_one(const Problem& problem, std::size_t points, const TwoClassGrid& grid, ScoreSink& sink);

}  // namespace eegsweep::kernels::cpu
