#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

using TwoClassGrid = std::function<void(const Problem&, ScoreSink&)>;

// Runs a two-class grid of `points` points on every pair of classes. A class's score is its votes plus its
// summed decision values, squeezed into (-1/3, 1/3) so that they only break ties. Two classes pass through.
void one_against_one(const Problem& problem, std::size_t points, const TwoClassGrid& grid, ScoreSink& sink);

// The training rows of two classes, as classes 0 and 1.
Problem pair_problem(const Problem& problem, int first, int second);

// The classes' scores from those of each pair, in the order (0, 1), (0, 2) and so on.
Matrix join_pairs(std::span<const Matrix> scores, int classes);

}  // namespace eegsweep::kernels::cpu
