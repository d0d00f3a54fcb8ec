#pragma once

#include <cstddef>
#include <span>

#include "kernels/fitted.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

struct MlpPoint {
  std::size_t layers = 3;  // hidden ones
  std::size_t units = 50;
  double l2 = 1e-4;
  double rate = 1e-3;
  std::size_t epochs = 200;
};

// A chain is the points that differ in `epochs` alone.
void mlp_grid(const Problem& problem, std::span<const MlpPoint> points, ScoreSink& sink);

// A part for each layer: `weights` (inputs x outputs) and `biases` (1 x outputs). Two classes have one
// output.
Fitted fit_mlp(const Problem& problem, const MlpPoint& point);
Scorer load_mlp(const Fitted& fitted, std::size_t features, std::size_t classes);

}  // namespace eegsweep::kernels::cpu
