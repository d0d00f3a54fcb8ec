#include "kernels/cpu/subspace.hpp"
#include "host/classifiers/kinds.hpp"

namespace eegsweep {
namespace {

kernels::cpu::SubspacePoint convert(const Values& values) {
  return {as_count(values[0]), as_count(values[1])};
}

void score(const kernels::Problem& problem, std::span<const Point> points, kernels::ScoreSink& sink) {
  kernels::cpu::subspace_grid(problem, convert_points(points, convert), sink);
}

kernels::Fitted fit(const kernels::Problem& problem, const Point& point) {
  return kernels::cpu::fit_subspace(problem, convert(point.values));
}

FoldShape learner_shape(FoldShape shape, const Point& point) {
  shape.features =
      static_cast<double>(kernels::cpu::subspace_size(as_count(point.values[1]), as_count(shape.features)));
  shape.test_rows += shape.rows;
  return shape;
}

double seconds(const FoldShape& shape, std::span<const Point> chain) {
  const Point plain{{0, 0}};
  return largest(chain, 0) * classifier_named("lda").seconds(learner_shape(shape, chain[0]), {&plain, 1});
}

double working_bytes(const FoldShape& shape, std::span<const Point> points) {
  const Point& widest = *std::ranges::max_element(
      points, {}, [&](const Point& point) { return learner_shape(shape, point).features; });
  const FoldShape learner = learner_shape(shape, widest);
  return classifier_named("lda").working_bytes(learner, {}) +
         8 * (learner.features + 4 * shape.classes) * learner.test_rows;
}

}  // namespace

ClassifierKind subspace_kind() {
  return {
      .name = "subspace",
      .parameters = {{.name = "learners", .fallback = 30, .bounds = {1, 1e6, true}},
                     // 0 for half of the features
                     {.name = "dimensions", .fallback = 0, .bounds = {0, 1e6, true}, .splits_chains = true}},
      .score = score,
      .seconds = seconds,
      .working_bytes = working_bytes,
      .is_random = true,
      .gives_probabilities = true,
      .fit = fit,
      .load = kernels::cpu::load_subspace};
}

}  // namespace eegsweep
