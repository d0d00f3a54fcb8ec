#include "kernels/cpu/explicit_svm/solver.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "tests/kernels/explicit_svm/awkward_problems.hpp"
#include "tests/support/files.hpp"
#include "tests/support/instruction_sets.hpp"
#include "tests/support/libsvm_oracle.hpp"

namespace eegsweep::kernels::cpu::explicit_svm {
namespace {

using testing::make_problem;

struct Objectives {
  long double primal = 0;
  long double dual = 0;
};

// From the solution alone, in extended precision. Checks that the multipliers are feasible.
Objectives objectives(const FeatureMap& map, std::span<const int> labels, const Solver& solver, double c) {
  const std::vector<double> multipliers = solver.multipliers();
  const std::span<const double> weights = solver.weights();
  const double bias = solver.bias();
  std::vector<long double> dual_weights(weights.size());
  long double imbalance = 0;
  Objectives result;
  for (std::size_t row = 0; row < labels.size(); ++row) {
    EXPECT_TRUE(multipliers[row] >= 0 && multipliers[row] <= c);
    const long double sign = labels[row] == 1 ? 1 : -1;
    long double decision = bias;
    for (std::size_t index = 0; index < weights.size(); ++index) {
      const long double coordinate = map.train(index, row);
      decision += weights[index] * coordinate;
      dual_weights[index] += sign * multipliers[row] * coordinate;
    }
    result.primal += c * std::max(1 - sign * decision, 0.0L);
    result.dual += multipliers[row];
    imbalance += sign * multipliers[row];
  }
  EXPECT_LE(std::abs(imbalance), 1e-12 * result.dual);
  for (const long double weight : weights) result.primal += weight * weight / 2;
  for (const long double weight : dual_weights) result.dual -= weight * weight / 2;
  return result;
}

void expect_optimum(const FeatureMap& map, std::span<const int> labels, Solver& solver, double c) {
  EXPECT_TRUE(solver.solve(c)) << "c " << c;
  const auto [primal, dual] = objectives(map, labels, solver, c);
  EXPECT_LE(std::abs(primal - dual), 1e-6 * primal) << "c " << c;
}

enum class Start { warm, cold };

// Over c and scale from 2^-10 to 2^10, with `step` between exponents.
void expect_optima_on_grid(const Problem& problem, int step, Start start) {
  for (int degree = 1; degree <= 3; ++degree) {
    for (int scale_exponent = -10; scale_exponent <= 10; scale_exponent += step) {
      SCOPED_TRACE(::testing::Message() << "degree " << degree << ", scale 2^" << scale_exponent);
      const FeatureMap map = polynomial_map(problem, std::exp2(scale_exponent), degree);
      Solver chained(map, problem.labels);
      for (int c_exponent = -10; c_exponent <= 10; c_exponent += step) {
        Solver fresh(map, problem.labels);
        expect_optimum(map, problem.labels, start == Start::warm ? chained : fresh, std::exp2(c_exponent));
      }
    }
  }
}

class ExplicitSolverAtSize : public ::testing::TestWithParam<std::size_t> {};
INSTANTIATE_TEST_SUITE_P(Rows, ExplicitSolverAtSize, ::testing::Values(2, 3, 7, 17, 33, 250));

TEST_P(ExplicitSolverAtSize, ClosesTheDualityGapAlongEveryChain) {
  const int step = GetParam() < 100 || testing::long_mode() ? 1 : 4;
  for (const auto& [name, problem] : testing::awkward_svm_problems(GetParam())) {
    SCOPED_TRACE(name);
    expect_optima_on_grid(problem, step, Start::warm);
  }
}

TEST_P(ExplicitSolverAtSize, ClosesTheDualityGapFromColdStarts) {
  for (const std::size_t features : {2, 4}) {
    for (const auto& [name, problem] : testing::awkward_svm_problems(GetParam(), features)) {
      SCOPED_TRACE(name);
      expect_optima_on_grid(problem, testing::long_mode() ? 1 : 10, Start::cold);
    }
  }
}

TEST_P(ExplicitSolverAtSize, ReachesTheObjectiveOfLibsvm) {
  for (const auto& [name, problem] : testing::awkward_problems_for_libsvm(GetParam())) {
    for (const SvmPoint point : {SvmPoint{0.01, 1, 1}, {4, 1, 1}, {1, 4, 2}, {8, 4, 2}, {0.5, 4, 3}}) {
      const FeatureMap map = polynomial_map(problem, point.scale, point.degree);
      Solver solver(map, problem.labels);
      ASSERT_TRUE(solver.solve(point.c));
      const double expected = libsvm_fit(problem, testing::SvmKernel::polynomial, point, 1e-5).objective;
      const auto found = static_cast<double>(objectives(map, problem.labels, solver, point.c).primal);
      EXPECT_NEAR(found, expected, 1e-6 * expected) << name << ", c " << point.c;
    }
  }
}

TEST(ExplicitSolver, ClosesTheDualityGapOnEachInstructionSet) {
  testing::on_each_instruction_set(
      [] { expect_optima_on_grid(make_problem({.rows = 131}), 5, Start::warm); });
}

TEST(ExplicitSolver, ClosesTheDualityGapAfterStartingFromSamples) {
  const std::size_t rows = testing::long_mode() ? 7800 : 2503;
  expect_optima_on_grid(make_problem({.rows = rows}), 20, Start::cold);
}

TEST(ExplicitSolver, SurvivesASampleOfOneClass) {
  Problem problem = make_problem({.rows = 600});
  for (std::size_t row = 0; row < problem.labels.size(); ++row) problem.labels[row] = row % 5 == 1 ? 1 : 0;
  expect_optima_on_grid(problem, 20, Start::cold);
}

TEST(ExplicitSolver, TakesCInAnyOrder) {
  const Problem problem = make_problem({.rows = 50, .separation = 2});
  const FeatureMap map = polynomial_map(problem, 1, 2);
  Solver solver(map, problem.labels);
  for (const double c : {1e6, 1e-6, 1.0, 1e-2, 1e3}) expect_optimum(map, problem.labels, solver, c);
}

TEST(ExplicitSolver, DoesNotCertifyWhatAnInexactKernelCouldChange) {
  const Problem problem = make_problem({});
  FeatureMap map = linear_map(problem);
  map.kernel_error = 1e-6;
  Solver solver(map, problem.labels);
  EXPECT_TRUE(solver.solve(1));
  EXPECT_FALSE(solver.solve(1000));
}

}  // namespace
}  // namespace eegsweep::kernels::cpu::explicit_svm
