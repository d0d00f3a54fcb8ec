#pragma once

#include <cstddef>
#include <span>

#include "kernels/fitted.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

struct SubspacePoint {
  std::size_t learners = 30;
  std::size_t dimensions = 0;  // 0 for half of the features
};

std::size_t subspace_size(std::size_t dimensions, std::size_t features);

// A chain is the points of one subspace size.
void subspace_grid(const Problem& problem, std::span<const SubspacePoint> points, ScoreSink& sink);

// A part for each learner: its LinearModel, the `features` (1 x dimensions) that it sees, and its `vote` (1 x
// 1).
Fitted fit_subspace(const Problem& problem, const SubspacePoint& point);
Scorer load_subspace(const Fitted& fitted, std::size_t features, std::size_t classes);

}  // namespace eegsweep::kernels::cpu
