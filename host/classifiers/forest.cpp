#include <algorithm>
#include <cmath>

#include "host/classifiers/classifier.hpp"
#include "kernels/cpu/forest.hpp"

namespace eegsweep {
namespace {

kernels::ForestPoint convert(const std::array<double, most_parameters>& values) {
  return {static_cast<int>(values[0]), static_cast<int>(values[1]), static_cast<int>(values[2])};
}

void score(const kernels::Problem& problem, std::span<const Point> points, kernels::ScoreSink& sink) {
  kernels::cpu::forest_grid(problem, convert_points(points, convert), sink);
}

double seconds(const FoldShape& shape, std::span<const Point> chain) {
  const auto largest =
      convert(std::ranges::max(chain, {}, [](const Point& point) { return point.values[0]; }).values);
  const double depth = std::log2(1 + shape.rows / (3 * largest.min_leaf));
  const double searched = std::min<double>(largest.predictors, shape.features);
  return largest.trees * shape.rows * (5e-9 + 1e-9 * depth * (shape.features + searched));
}

double working_bytes(const FoldShape& shape, std::span<const Point> /*points*/) {
  return 48 * (shape.features + shape.classes) * (shape.rows + shape.test_rows);
}

}  // namespace

ClassifierKind forest_kind() {
  constexpr Bounds count{1, 1e6, true};
  return {.name = "rf",
          .parameters = {{.name = "trees", .fallback = 100, .bounds = count},
                         {.name = "predictors", .fallback = 2, .bounds = count, .splits_chains = true},
                         {.name = "min_leaf", .fallback = 1, .bounds = count, .splits_chains = true}},
          .score = score,
          .seconds = seconds,
          .working_bytes = working_bytes,
          .is_random = true};
}

}  // namespace eegsweep
