#pragma once

#include <cstddef>
#include <span>

#include "kernels/fitted.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

struct AdaBoostPoint {
  std::size_t rounds = 50;
  double rate = 1;  // at most 10, which keeps the rows' weights finite
  std::size_t depth = 1;
};

// A chain is the points of one rate and depth.
void adaboost_grid(const Problem& problem, std::span<const AdaBoostPoint> points, ScoreSink& sink);

// The number of `rounds` (1 x 1), and a part for each: its cart::Tree, and its `vote` (1 x 1).
Fitted fit_adaboost(const Problem& problem, const AdaBoostPoint& point);
Scorer load_adaboost(const Fitted& fitted, std::size_t features, std::size_t classes);

}  // namespace eegsweep::kernels::cpu
