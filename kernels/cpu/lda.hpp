#pragma once

#include <span>

#include "kernels/points.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

// A chain is the points of one gamma.
void lda_grid(const Problem& problem, std::span<const LdaPoint> points, ScoreSink& sink);

}  // namespace eegsweep::kernels::cpu
