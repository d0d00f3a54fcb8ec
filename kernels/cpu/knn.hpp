#pragma once

#include <cstddef>
#include <span>

#include "kernels/fitted.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

struct KnnPoint {
  std::size_t k = 5;
  std::size_t power = 0;  // a neighbour counts for its distance to minus this: 0, 1 or 2
};

// All points share one search.
void knn_grid(const Problem& problem, std::span<const KnnPoint> points, ScoreSink& sink);

// `rows` (features x rows), `labels` and `weights` (1 x rows), and `k` and `power` (1 x 1).
Fitted fit_knn(const Problem& problem, const KnnPoint& point);
Scorer load_knn(const Fitted& fitted, std::size_t features, std::size_t classes);

}  // namespace eegsweep::kernels::cpu
