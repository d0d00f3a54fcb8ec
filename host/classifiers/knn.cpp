#include <cmath>

#include "host/classifiers/kinds.hpp"
#include "kernels/cpu/knn.hpp"

namespace eegsweep {
namespace {

kernels::cpu::KnnPoint convert(const Values& values) { return {as_count(values[0]), as_count(values[1])}; }

void score(const kernels::Problem& problem, std::span<const Point> points, kernels::ScoreSink& sink) {
  kernels::cpu::knn_grid(problem, convert_points(points, convert), sink);
}

kernels::Fitted fit(const kernels::Problem& problem, const Point& point) {
  return kernels::cpu::fit_knn(problem, convert(point.values));
}

double seconds(const FoldShape& shape, std::span<const Point> chain) {
  const double neighbours = std::min(largest(chain, 0), shape.rows);
  const double searching = shape.rows * (3e-10 + 1e-10 * shape.features) +
                           4e-8 * neighbours * (1 + std::log(shape.rows / neighbours));
  return 2e-6 + (shape.test_rows + 4) * (searching + 4e-9 * neighbours * static_cast<double>(chain.size()));
}

double working_bytes(const FoldShape& shape, std::span<const Point> points) {
  return 140 * shape.rows + 8 * shape.classes * (shape.test_rows + 16) * static_cast<double>(points.size());
}

}  // namespace

ClassifierKind knn_kind() {
  return {.name = "knn",
          // A choice's index is the power of the distance.
          .parameters = {{.name = "k", .fallback = 5, .bounds = {1, 1e6, true}},
                         {.name = "weights", .choices = {"uniform", "inverse", "squared-inverse"}}},
          .score = score,
          .seconds = seconds,
          .working_bytes = working_bytes,
          .gives_probabilities = true,
          .fit = fit,
          .load = kernels::cpu::load_knn};
}

}  // namespace eegsweep
