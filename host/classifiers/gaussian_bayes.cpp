#include "kernels/cpu/gaussian_bayes.hpp"
#include "host/classifiers/kinds.hpp"

namespace eegsweep {
namespace {

double convert(const Values& values) { return values[0]; }

void score(const kernels::Problem& problem, std::span<const Point> points, kernels::ScoreSink& sink) {
  kernels::cpu::gaussian_bayes_grid(problem, convert_points(points, convert), sink);
}

kernels::Fitted fit(const kernels::Problem& problem, const Point& point) {
  return kernels::cpu::fit_gaussian_bayes(problem, convert(point.values));
}

double seconds(const FoldShape& shape, std::span<const Point> chain) {
  const double scoring = 1e-6 + shape.features * shape.classes * (8e-9 + 5e-10 * shape.test_rows);
  return 2e-9 * shape.features * shape.rows + scoring * static_cast<double>(chain.size());
}

double working_bytes(const FoldShape& shape, std::span<const Point> /*points*/) {
  return 16 * shape.rows + 8 * shape.classes * (5 * shape.features + shape.test_rows + 48);
}

}  // namespace

ClassifierKind gaussian_bayes_kind() {
  return {.name = "gnb",
          .parameters = {{.name = "smoothing", .fallback = 1e-9, .bounds = {1e-30, 1e30}}},
          .score = score,
          .seconds = seconds,
          .working_bytes = working_bytes,
          .fit = fit,
          .load = kernels::cpu::load_gaussian_bayes};
}

}  // namespace eegsweep
