#include "kernels/cpu/naive_bayes.hpp"
#include "host/classifiers/classifier.hpp"

namespace eegsweep {
namespace {

kernels::NaiveBayesPoint convert(const Values& values) {
  return {static_cast<kernels::DensityKernel>(static_cast<int>(values[0])), values[1]};
}

void score(const kernels::Problem& problem, std::span<const Point> points, kernels::ScoreSink& sink) {
  kernels::cpu::naive_bayes_grid(problem, convert_points(points, convert), sink);
}

kernels::DeviceGrid on_device(std::span<const Point> points) {
  return kernels::NaiveBayesGrid{convert_points(points, convert)};
}

double seconds(const FoldShape& shape, std::span<const Point> chain) {
  const bool gaussian =
      static_cast<int>(chain[0].values[0]) == static_cast<int>(kernels::DensityKernel::gaussian);
  return 5e-7 + shape.features * shape.test_rows * (1e-8 + shape.rows * (gaussian ? 1e-9 : 2e-10));
}

double working_bytes(const FoldShape& shape, std::span<const Point> /*points*/) {
  return 48 * shape.features * (shape.rows + shape.test_rows);
}

}  // namespace

ClassifierKind naive_bayes_kind() {
  // The choices are in the order of DensityKernel.
  return {
      .name = "nb",
      .parameters = {{.name = "kernel",
                      .choices = {"gaussian", "box", "epanechnikov", "triangular"},
                      .splits_chains = true},
                     {.name = "width", .fallback = 0.3, .bounds = {1e-30, 1e30}, .splits_chains = true}},
      .score = score,
      .seconds = seconds,
      .working_bytes = working_bytes,
      .on_device = on_device,
      .fit = [](const kernels::Problem& problem,
                const Point& point) { return kernels::cpu::fit_naive_bayes(problem, convert(point.values)); },
      .load = kernels::cpu::load_naive_bayes};
}

}  // namespace eegsweep
