#pragma once

#include <span>

#include "kernels/cpu/learning/linear_model.hpp"
#include "kernels/points.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

// A chain is the points of one gamma. A feature that is constant within every class gets no weight.
// Rejects a gamma outside [0, 1], a negative delta, and every point when rows do not outnumber classes.
void lda_grid(const Problem& problem, std::span<const LdaPoint> points, ScoreSink& sink);

// Throws Unsolvable.
LinearModel train_lda(const Problem& problem, const LdaPoint& point);

}  // namespace eegsweep::kernels::cpu
