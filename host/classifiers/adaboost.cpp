#include <cmath>

#include "host/classifiers/kinds.hpp"
#include "kernels/cpu/adaboost.hpp"

namespace eegsweep {
namespace {

kernels::cpu::AdaBoostPoint convert(const Values& values) {
  return {as_count(values[0]), values[1], as_count(values[2])};
}

void score(const kernels::Problem& problem, std::span<const Point> points, kernels::ScoreSink& sink) {
  kernels::cpu::adaboost_grid(problem, convert_points(points, convert), sink);
}

kernels::Fitted fit(const kernels::Problem& problem, const Point& point) {
  return kernels::cpu::fit_adaboost(problem, convert(point.values));
}

double seconds(const FoldShape& shape, std::span<const Point> chain) {
  const double levels = std::min(chain[0].values[2], std::log2(shape.rows));
  const double each_round =
      1e-6 + levels * (shape.rows * (3e-8 + 1e-9 * shape.features * shape.classes) + 1e-8 * shape.test_rows);
  return 5e-9 * shape.features * shape.rows * std::log2(shape.rows) + each_round * largest(chain, 0) +
         2e-9 * shape.classes * shape.test_rows * static_cast<double>(chain.size());
}

double working_bytes(const FoldShape& shape, std::span<const Point> /*points*/) {
  return shape.rows * (12 * shape.features + 40 * shape.classes + 128) + 16 * shape.classes * shape.test_rows;
}

}  // namespace

ClassifierKind adaboost_kind() {
  return {.name = "adaboost",
          .parameters = {{.name = "rounds", .fallback = 50, .bounds = {1, 1e6, true}},
                         {.name = "rate", .fallback = 1, .bounds = {1e-9, 10}, .splits_chains = true},
                         {.name = "depth", .fallback = 1, .bounds = {1, 100, true}, .splits_chains = true}},
          .score = score,
          .seconds = seconds,
          .working_bytes = working_bytes,
          .fit = fit,
          .load = kernels::cpu::load_adaboost};
}

}  // namespace eegsweep
