#include <cmath>

#include "host/classifiers/kinds.hpp"
#include "kernels/cpu/logistic.hpp"

namespace eegsweep {
namespace {

double convert(const Values& values) { return values[0]; }

void score(const kernels::Problem& problem, std::span<const Point> points, kernels::ScoreSink& sink) {
  kernels::cpu::logistic_grid(problem, convert_points(points, convert), sink);
}

kernels::Fitted fit(const kernels::Problem& problem, const Point& point) {
  return kernels::cpu::fit_logistic(problem, convert(point.values));
}

double seconds(const FoldShape& shape, std::span<const Point> chain) {
  const double size = std::min(shape.rows, shape.features) + 1,
               logits = shape.classes == 2 ? 1 : shape.classes;
  const double products = shape.features > shape.rows ? 5e-11 * shape.rows : 0;
  const double solving = 2e-5 + logits * shape.rows * (1.5e-7 + 2e-8 * size * std::sqrt(logits));
  const double scoring = 5e-10 * shape.features * shape.classes * (shape.rows + shape.test_rows);
  const auto points = static_cast<double>(chain.size());
  return (2e-9 + products) * shape.features * shape.rows + solving * (1 + points) / 2 + scoring * points;
}

double working_bytes(const FoldShape& shape, std::span<const Point> /*points*/) {
  const double size = std::min(shape.rows, shape.features) + 8;
  return 8 * (shape.rows + 8) * (shape.features + 4 * size + 8 * shape.classes) + 16 * size * size +
         16 * shape.classes * (shape.features + shape.test_rows);
}

}  // namespace

ClassifierKind logistic_kind() {
  return {.name = "logistic",
          .parameters = {{.name = "c", .fallback = 1, .bounds = {1e-30, 1e30}}},
          .score = score,
          .seconds = seconds,
          .working_bytes = working_bytes,
          .fit = fit,
          .load = kernels::cpu::load_linear_model};
}

}  // namespace eegsweep
