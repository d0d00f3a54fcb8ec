#include <algorithm>
#include <cmath>
#include <map>

#include "host/classifiers/classifier.hpp"
#include "kernels/cpu/forest.hpp"
#include "kernels/cpu/forest_model.hpp"

namespace eegsweep {
namespace {

kernels::ForestPoint convert(const Values& values) {
  return {static_cast<int>(values[0]), static_cast<int>(values[1]), static_cast<int>(values[2])};
}

void score(const kernels::Problem& problem, std::span<const Point> points, kernels::ScoreSink& sink) {
  kernels::cpu::forest_grid(problem, convert_points(points, convert), sink);
}

// `predictors` above the number of features are all one forest.
double seconds(const FoldShape& shape, std::span<const Point> chain) {
  std::map<double, int> most_trees;
  for (const Point& point : chain) {
    const kernels::ForestPoint forest = convert(point.values);
    int& trees = most_trees[std::min<double>(forest.predictors, shape.features)];
    trees = std::max(trees, forest.trees);
  }
  const double depth = std::log2(1 + shape.rows / (3 * convert(chain[0].values).min_leaf));
  double total = 0;
  for (const auto& [searched, trees] : most_trees)
    total += trees * shape.rows * (3e-9 + 8e-10 * depth * (shape.features + searched));
  return total;
}

double working_bytes(const FoldShape& shape, std::span<const Point> /*points*/) {
  return 48 * (shape.features + shape.classes) * (shape.rows + shape.test_rows);
}

}  // namespace

ClassifierKind forest_kind() {
  constexpr Bounds count{1, 1e6, true};
  return {.name = "rf",
          .parameters = {{.name = "trees", .fallback = 100, .bounds = count},
                         {.name = "predictors", .fallback = 2, .bounds = count},
                         {.name = "min_leaf", .fallback = 1, .bounds = count, .splits_chains = true}},
          .score = score,
          .seconds = seconds,
          .working_bytes = working_bytes,
          .is_random = true,
          .gives_probabilities = true,
          .fit = [](const kernels::Problem& problem,
                    const Point& point) { return kernels::cpu::fit_forest(problem, convert(point.values)); },
          .load = kernels::cpu::load_forest};
}

}  // namespace eegsweep
