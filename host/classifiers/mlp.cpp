#include <cmath>

#include "host/classifiers/kinds.hpp"
#include "kernels/cpu/mlp.hpp"

namespace eegsweep {
namespace {

kernels::cpu::MlpPoint convert(const Values& values) {
  return {as_count(values[0]), as_count(values[1]), values[2], values[3], as_count(values[4])};
}

void score(const kernels::Problem& problem, std::span<const Point> points, kernels::ScoreSink& sink) {
  kernels::cpu::mlp_grid(problem, convert_points(points, convert), sink);
}

kernels::Fitted fit(const kernels::Problem& problem, const Point& point) {
  return kernels::cpu::fit_mlp(problem, convert(point.values));
}

// With the padding of each row.
double weight_count(const FoldShape& shape, std::span<const Point> points) {
  const double width = largest(points, 1) + 8;
  return width * (shape.features + (largest(points, 0) - 1) * width + shape.classes + 8);
}

// As if it never stopped early.
double seconds(const FoldShape& shape, std::span<const Point> chain) {
  const double weights = weight_count(shape, chain), batches = std::ceil(shape.rows / 200);
  const double epoch = weights * (7e-11 * shape.rows + 8e-10 * batches) + 2e-8 * shape.rows * shape.classes;
  return 1e-5 + epoch * largest(chain, 4) +
         weights * (3e-9 + 1e-10 * shape.test_rows) * static_cast<double>(chain.size());
}

double working_bytes(const FoldShape& shape, std::span<const Point> points) {
  const double width = std::max(largest(points, 1), shape.classes) + 16;
  return 32 * weight_count(shape, points) + 8 * (shape.features + 16) * shape.rows +
         width * (1600 * (largest(points, 0) + 1) + 4 * width + 16 * (shape.test_rows + 8));
}

}  // namespace

ClassifierKind mlp_kind() {
  return {.name = "mlp",
          .parameters = {{.name = "layers", .fallback = 3, .bounds = {1, 20, true}, .splits_chains = true},
                         {.name = "units", .fallback = 50, .bounds = {1, 4096, true}, .splits_chains = true},
                         {.name = "l2", .fallback = 1e-4, .bounds = {0, 1e6}, .splits_chains = true},
                         {.name = "rate", .fallback = 1e-3, .bounds = {1e-9, 10}, .splits_chains = true},
                         {.name = "epochs", .fallback = 200, .bounds = {1, 1e6, true}}},
          .score = score,
          .seconds = seconds,
          .working_bytes = working_bytes,
          .is_random = true,
          .fit = fit,
          .load = kernels::cpu::load_mlp};
}

}  // namespace eegsweep
