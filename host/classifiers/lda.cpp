#include <cmath>

#include "host/classifiers/kinds.hpp"
#include "kernels/cpu/lda.hpp"

namespace eegsweep {
namespace {

kernels::LdaPoint convert(const Values& values) { return {values[0], values[1]}; }

void score(const kernels::Problem& problem, std::span<const Point> points, kernels::ScoreSink& sink) {
  kernels::cpu::lda_grid(problem, convert_points(points, convert), sink);
}

kernels::DeviceGrid on_device(std::span<const Point> points) {
  return kernels::LdaGrid{convert_points(points, convert)};
}

double seconds(const FoldShape& shape, std::span<const Point> chain) {
  const double scoring = 2e-7 + 1e-9 * (shape.test_rows + 4) * shape.features * shape.classes;
  const double size = std::min(shape.rows, shape.features);
  const double each_value = shape.features > shape.rows ? 5e-9 + 7e-11 * size : 2e-9 + 4e-10 * size;
  return 3e-6 + each_value * shape.rows * shape.features + size * size * (4e-8 + 1.5e-9 * size) +
         scoring * static_cast<double>(chain.size());
}

double working_bytes(const FoldShape& shape, std::span<const Point> /*points*/) {
  return 16 * shape.features * (shape.rows + 8 + 4 * shape.classes) +
         64 * std::pow(std::min(shape.rows, shape.features), 2);
}

kernels::Fitted fit(const kernels::Problem& problem, const Point& point) {
  return kernels::cpu::train_lda(problem, convert(point.values)).stored();
}

}  // namespace

ClassifierKind lda_kind() {
  return {.name = "lda",
          .parameters = {{.name = "gamma", .fallback = 0, .bounds = {0, 1}, .splits_chains = true},
                         {.name = "delta", .fallback = 0, .bounds = {0, 1e30}}},
          .score = score,
          .seconds = seconds,
          .working_bytes = working_bytes,
          .on_device = on_device,
          .fit = fit,
          .load = kernels::cpu::load_linear_model};
}

}  // namespace eegsweep
