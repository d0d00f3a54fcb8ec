// Each classifier kernel on one fold of simulated features: the paper's grid, and one point.
#include <benchmark/benchmark.h>

#include <cmath>
#include <span>
#include <string_view>
#include <vector>

#include "kernels/cpu/forest.hpp"
#include "kernels/cpu/lda.hpp"
#include "kernels/cpu/naive_bayes.hpp"
#include "kernels/cpu/polynomial_svm.hpp"
#include "kernels/cpu/rbf_svm.hpp"
#include "tests/support/problems.hpp"

namespace eegsweep::kernels::cpu {
namespace {

// Counts the points that gave no full answer, since those would flatter the time.
struct CountingSink : ScoreSink {
  void accept(std::size_t /*point*/, const Matrix& scores, bool converged) override {
    benchmark::DoNotOptimize(scores.data());
    unfinished += converged ? 0 : 1;
  }
  void reject(std::size_t /*point*/, std::string_view /*reason*/) override { ++unfinished; }

  double unfinished = 0;
};

template <class Point>
void classifier(benchmark::State& state, void (*grid)(const Problem&, std::span<const Point>, ScoreSink&),
                const std::vector<Point>& points) {
  const auto rows = static_cast<std::size_t>(state.range(0));
  const Problem problem = testing::make_problem({.rows = rows, .test_rows = rows / 9});  // one of ten folds
  CountingSink sink;
  for ([[maybe_unused]] auto iteration : state) grid(problem, points, sink);
  state.counters["points"] = static_cast<double>(points.size());
  state.counters["unfinished"] = {sink.unfinished, benchmark::Counter::kAvgIterations};
}

void fold_sizes(benchmark::internal::Benchmark* cases) {
  cases->ArgName("rows")->Arg(40)->Arg(252)->Arg(1240)->Unit(benchmark::kMicrosecond);
}

std::vector<double> powers_of_two(int least, int most) {
  std::vector<double> values;
  for (int exponent = least; exponent <= most; ++exponent) values.push_back(std::exp2(exponent));
  return values;
}

std::vector<LdaPoint> lda_points() {
  std::vector<double> gammas = powers_of_two(-10, -1);
  gammas.insert(gammas.end(), {0, std::exp2(-0.5), std::exp2(-0.25)});
  std::vector<LdaPoint> points;
  for (const double gamma : gammas) {
    points.push_back({gamma, 0});
    for (const double delta : powers_of_two(-10, 10)) points.push_back({gamma, delta});
  }
  return points;
}

std::vector<SvmPoint> svm_points(const std::vector<int>& degrees) {
  std::vector<SvmPoint> points;
  for (const double c : powers_of_two(-10, 10)) {
    for (const double scale : powers_of_two(-10, 10)) {
      for (const int degree : degrees) points.push_back({c, scale, degree});
    }
  }
  return points;
}

std::vector<NaiveBayesPoint> naive_bayes_points() {
  std::vector<NaiveBayesPoint> points;
  for (const auto kernel : {DensityKernel::gaussian, DensityKernel::box, DensityKernel::epanechnikov,
                            DensityKernel::triangular}) {
    for (int step = -50; step <= 50; ++step) points.push_back({kernel, std::pow(10, step / 50.0)});
  }
  return points;
}

std::vector<ForestPoint> forest_points() {
  std::vector<ForestPoint> points;
  for (int trees = 20; trees <= 1000; trees += 20) {
    for (const int predictors : {1, 3, 5, 7}) {
      for (int min_leaf = 4; min_leaf <= 20; min_leaf += 4) points.push_back({trees, predictors, min_leaf});
    }
  }
  return points;
}

BENCHMARK_CAPTURE(classifier, lda_grid, lda_grid, lda_points())->Apply(fold_sizes);
BENCHMARK_CAPTURE(classifier, lda_point, lda_grid, {LdaPoint{}})->Apply(fold_sizes);
BENCHMARK_CAPTURE(classifier, linear_svm_grid, linear_svm_grid, svm_points({1}))->Apply(fold_sizes);
BENCHMARK_CAPTURE(classifier, linear_svm_point, linear_svm_grid, {SvmPoint{}})->Apply(fold_sizes);
BENCHMARK_CAPTURE(classifier, polynomial_svm_grid, polynomial_svm_grid, svm_points({2, 3}))
    ->Apply(fold_sizes);
BENCHMARK_CAPTURE(classifier, polynomial_svm_point, polynomial_svm_grid, {SvmPoint{.degree = 3}})
    ->Apply(fold_sizes);
BENCHMARK_CAPTURE(classifier, rbf_svm_grid, rbf_svm_grid, svm_points({1}))->Apply(fold_sizes);
BENCHMARK_CAPTURE(classifier, rbf_svm_point, rbf_svm_grid, {SvmPoint{}})->Apply(fold_sizes);
BENCHMARK_CAPTURE(classifier, naive_bayes_grid, naive_bayes_grid, naive_bayes_points())->Apply(fold_sizes);
BENCHMARK_CAPTURE(classifier, naive_bayes_point, naive_bayes_grid,
                  {NaiveBayesPoint{DensityKernel::epanechnikov, 0.3}})
    ->Apply(fold_sizes);
BENCHMARK_CAPTURE(classifier, forest_grid, forest_grid, forest_points())->Apply(fold_sizes);
BENCHMARK_CAPTURE(classifier, forest_point, forest_grid, {ForestPoint{1000, 3, 8}})->Apply(fold_sizes);

}  // namespace
}  // namespace eegsweep::kernels::cpu
