#pragma once

#include <cstddef>
#include <span>

#include "kernels/cpu/cart/tree.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

struct TreePoint {
  std::size_t depth = cart::any_depth;
  std::size_t min_leaf = 1;
};

// A chain is the points of one `min_leaf`.
void tree_grid(const Problem& problem, std::span<const TreePoint> points, ScoreSink& sink);

Fitted fit_tree(const Problem& problem, const TreePoint& point);
Scorer load_tree(const Fitted& fitted, std::size_t features, std::size_t classes);

}  // namespace eegsweep::kernels::cpu
