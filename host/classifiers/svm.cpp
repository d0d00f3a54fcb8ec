#include <algorithm>
#include <cmath>

#include "host/classifiers/classifier.hpp"
#include "kernels/cpu/one_against_one.hpp"
#include "kernels/cpu/polynomial_svm.hpp"
#include "kernels/cpu/rbf_svm.hpp"
#include "kernels/cpu/svm_model.hpp"

namespace eegsweep {
namespace {

kernels::SvmPoint convert(const Values& values) {
  return {values[0], values[1], values.size() > 2 ? static_cast<int>(values[2]) : 1};
}

template <auto two_class_grid>
void score(const kernels::Problem& problem, std::span<const Point> points, kernels::ScoreSink& sink) {
  const auto converted = convert_points(points, convert);
  const auto grid = [&](const kernels::Problem& pair, kernels::ScoreSink& pair_sink) {
    two_class_grid(pair, converted, pair_sink);
  };
  kernels::cpu::one_against_one(problem, points.size(), grid, sink);
}

template <kernels::SvmGrid::Kernel kernel>
kernels::DeviceGrid on_device(std::span<const Point> points) {
  return kernels::SvmGrid{kernel, convert_points(points, convert)};
}

template <kernels::SvmGrid::Kernel kernel>
kernels::Fitted fit(const kernels::Problem& problem, const Point& point) {
  return kernels::cpu::fit_svm(problem, kernel, convert(point.values));
}

template <kernels::SvmGrid::Kernel kernel>
kernels::Scorer load(const kernels::Fitted& fitted, std::size_t features, std::size_t classes) {
  return kernels::cpu::load_svm(fitted, kernel, features, classes);
}

double pair_count(const FoldShape& shape) { return shape.classes * (shape.classes - 1) / 2; }
double pair_rows(const FoldShape& shape) { return 2 * shape.rows / shape.classes; }

// The number of monomials, or of rows where there are fewer of those.
double dimensions(const FoldShape& shape, const Point& point) {
  double monomials = 1;
  for (int power = 1; power <= convert(point.values).degree; ++power)
    monomials *= (shape.features + power) / power;
  return std::min(monomials, pair_rows(shape));
}

double polynomial_seconds(const FoldShape& shape, std::span<const Point> chain) {
  const double cold = 1e-5 + 2e-8 * pair_rows(shape) * std::pow(dimensions(shape, chain[0]), 1.2);
  return pair_count(shape) * cold * std::sqrt(static_cast<double>(chain.size()));
}

double rbf_seconds(const FoldShape& shape, std::span<const Point> chain) {
  const auto last =
      convert(std::ranges::max(chain, {}, [](const Point& point) { return point.values[0]; }).values);
  // A kernel that is wider than the data acts like a smaller c.
  const double hardness = 1 + std::min(std::sqrt(last.c) / std::max(last.scale, 1.0), 100.0);
  const double each_point = 3e-6 + 1e-10 * pair_rows(shape) * pair_rows(shape);
  return pair_count(shape) * each_point * (4 * hardness + static_cast<double>(chain.size()));
}

double tally_bytes(const FoldShape& shape, std::span<const Point> points) {
  return shape.classes == 2 ? 0
                            : 16 * shape.classes * (shape.test_rows + 8) * static_cast<double>(points.size());
}

double polynomial_bytes(const FoldShape& shape, std::span<const Point> points) {
  const double size = dimensions(
      shape, std::ranges::max(points, {}, [](const Point& point) { return convert(point.values).degree; }));
  return tally_bytes(shape, points) + 32 * (size + 8) * (shape.rows + shape.test_rows + size);
}

double rbf_bytes(const FoldShape& shape, std::span<const Point> points) {
  const double newton_steps = 16 * std::pow(std::min(shape.rows, 1024.0), 2);
  return tally_bytes(shape, points) + newton_steps +
         32 * (shape.features + 8) * (shape.rows + shape.test_rows);
}

// The solver caches no more, since with few features a row is as quickly computed as fetched.
double rbf_cache_bytes(const FoldShape& shape) {
  return std::min(8 * shape.rows * shape.rows, shape.features * (6 << 20));
}

std::vector<Parameter> common_parameters(bool scale_splits_chains) {
  constexpr Bounds positive{1e-30, 1e30};
  return {{.name = "c", .fallback = 1, .bounds = positive},
          {.name = "scale", .fallback = 1, .bounds = positive, .splits_chains = scale_splits_chains}};
}

}  // namespace

ClassifierKind linear_svm_kind() {
  return {.name = "svm-linear",
          .parameters = common_parameters(false),
          .score = score<kernels::cpu::linear_svm_grid>,
          .seconds = polynomial_seconds,
          .working_bytes = polynomial_bytes,
          .on_device = on_device<kernels::SvmGrid::linear>,
          .fit = fit<kernels::SvmGrid::linear>,
          .load = load<kernels::SvmGrid::linear>};
}

ClassifierKind rbf_svm_kind() {
  return {.name = "svm-rbf",
          .parameters = common_parameters(true),
          .score = score<kernels::cpu::rbf_svm_grid>,
          .seconds = rbf_seconds,
          .working_bytes = rbf_bytes,
          .cache_bytes = rbf_cache_bytes,
          .on_device = on_device<kernels::SvmGrid::rbf>,
          .fit = fit<kernels::SvmGrid::rbf>,
          .load = load<kernels::SvmGrid::rbf>};
}

ClassifierKind polynomial_svm_kind() {
  auto parameters = common_parameters(true);
  parameters.push_back({.name = "degree", .fallback = 3, .bounds = {1, 10, true}, .splits_chains = true});
  return {.name = "svm-poly",
          .parameters = parameters,
          .score = score<kernels::cpu::polynomial_svm_grid>,
          .seconds = polynomial_seconds,
          .working_bytes = polynomial_bytes,
          .on_device = on_device<kernels::SvmGrid::polynomial>,
          .fit = fit<kernels::SvmGrid::polynomial>,
          .load = load<kernels::SvmGrid::polynomial>};
}

}  // namespace eegsweep
