#include <cmath>

#include "host/classifiers/kinds.hpp"
#include "kernels/cpu/decision_tree.hpp"

namespace eegsweep {
namespace {

kernels::cpu::TreePoint convert(const Values& values) {
  return {values[0] == 0 ? kernels::cpu::cart::any_depth : as_count(values[0]), as_count(values[1])};
}

void score(const kernels::Problem& problem, std::span<const Point> points, kernels::ScoreSink& sink) {
  kernels::cpu::tree_grid(problem, convert_points(points, convert), sink);
}

kernels::Fitted fit(const kernels::Problem& problem, const Point& point) {
  return kernels::cpu::fit_tree(problem, convert(point.values));
}

double seconds(const FoldShape& shape, std::span<const Point> chain) {
  const double sorting = std::min(2e-9 + 1.5e-10 * shape.rows, 7e-9 * std::log2(shape.rows));
  double levels = 1.2 * std::log2(1 + shape.rows / (4 * chain[0].values[1]));
  if (std::ranges::all_of(chain, [](const Point& point) { return point.values[0] > 0; }))
    levels = std::min(levels, largest(chain, 0));
  return 3e-6 + shape.features * shape.rows * (sorting + levels * (2e-9 + 1e-9 * shape.classes)) +
         5e-9 * levels * shape.test_rows * static_cast<double>(chain.size());
}

double working_bytes(const FoldShape& shape, std::span<const Point> /*points*/) {
  return shape.rows * (12 * shape.features + 40 * shape.classes + 128) + 8 * shape.classes * shape.test_rows;
}

}  // namespace

ClassifierKind tree_kind() {
  return {
      .name = "tree",
      .parameters = {{.name = "depth", .fallback = 0, .bounds = {0, 1e6, true}},  // 0 for no limit
                     {.name = "min_leaf", .fallback = 1, .bounds = {1, 1e6, true}, .splits_chains = true}},
      .score = score,
      .seconds = seconds,
      .working_bytes = working_bytes,
      .gives_probabilities = true,
      .fit = fit,
      .load = kernels::cpu::load_tree};
}

}  // namespace eegsweep
