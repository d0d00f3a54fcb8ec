#include "kernels/cpu/lda.hpp"
#include "host/classifiers/classifier.hpp"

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
  const double scoring = 2e-7 + 1e-9 * shape.test_rows * shape.features * shape.classes;
  return 3e-6 + 5e-10 * shape.rows * shape.features * shape.features +
         scoring * static_cast<double>(chain.size());
}

double working_bytes(const FoldShape& shape, std::span<const Point> /*points*/) {
  return 16 * shape.features * (shape.rows + 4 * shape.features);
}

}  // namespace

ClassifierKind lda_kind() {
  return {.name = "lda",
          .parameters = {{.name = "gamma", .fallback = 0, .bounds = {0, 1}, .splits_chains = true},
                         {.name = "delta", .fallback = 0, .bounds = {0, 1e30}}},
          .score = score,
          .seconds = seconds,
          .working_bytes = working_bytes,
          .on_device = on_device};
}

}  // namespace eegsweep
