#pragma once

#include <span>

#include "kernels/points.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

// Each point is a chain of its own. Rejects a width outside [1e-30, 1e30].
void naive_bayes_grid(const Problem& problem, std::span<const NaiveBayesPoint> points, ScoreSink& sink);

}  // namespace eegsweep::kernels::cpu
