// Checks that hold for any classifier kernel whose points are independent of each other.
#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <type_traits>
#include <vector>

#include "kernels/problem.hpp"
#include "tests/support/instruction_sets.hpp"
#include "tests/support/problems.hpp"

namespace eegsweep::testing {

template <class Point>
using GridKernel = void (*)(const kernels::Problem&, std::span<const Point>, kernels::ScoreSink&);

template <class Point>
using Points = std::type_identity_t<std::vector<Point>>;  // not deduced, so that braces will do

template <class Point>
CollectedScores run_grid(GridKernel<Point> grid, const kernels::Problem& problem,
                         const Points<Point>& points) {
  CollectedScores collected(points.size());
  grid(problem, points, collected);
  return collected;
}

// The tolerance is absolute up to 1 and relative above. The padding is compared too.
inline ::testing::AssertionResult scores_agree(const kernels::Matrix& actual, const kernels::Matrix& expected,
                                               double tolerance) {
  if (actual.rows() != expected.rows() || actual.columns() != expected.columns()) {
    return ::testing::AssertionFailure() << "the scores are " << actual.rows() << " x " << actual.columns();
  }
  for (std::size_t label = 0; label < expected.rows(); ++label) {
    for (std::size_t row = 0; row < expected.stride(); ++row) {
      const double wanted = expected(label, row);
      if (std::abs(actual(label, row) - wanted) <= tolerance * std::max(1.0, std::abs(wanted))) continue;
      return ::testing::AssertionFailure()
             << "class " << label << ", row " << row << ": " << actual(label, row) << " for " << wanted;
    }
  }
  return ::testing::AssertionSuccess();
}

template <class Point>
void expect_scores_on_each_instruction_set(GridKernel<Point> grid,
                                           kernels::Matrix (*plain)(const kernels::Problem&, Point),
                                           const kernels::Problem& problem, const Points<Point>& points,
                                           double tolerance) {
  std::vector<kernels::Matrix> expected(points.size());
  for (std::size_t point = 0; point < points.size(); ++point) expected[point] = plain(problem, points[point]);
  on_each_instruction_set([&] {
    const CollectedScores actual = run_grid(grid, problem, points);
    for (std::size_t point = 0; point < points.size(); ++point) {
      EXPECT_TRUE(scores_agree(actual.scores[point], expected[point], tolerance)) << "point " << point;
    }
  });
}

template <class Point>
void expect_independent_points(GridKernel<Point> grid, const kernels::Problem& problem,
                               const Points<Point>& points) {
  const CollectedScores together = run_grid(grid, problem, points);
  for (std::size_t point = 0; point < points.size(); ++point) {
    EXPECT_TRUE(together.converged[point]) << "point " << point;
    EXPECT_TRUE(scores_agree(run_grid(grid, problem, {points[point]}).scores[0], together.scores[point], 0))
        << "point " << point;
  }
}

template <class Point>
void expect_independent_test_rows(GridKernel<Point> grid, const kernels::Problem& problem,
                                  std::type_identity_t<Point> point) {
  const kernels::Matrix together = run_grid(grid, problem, {point}).scores[0];
  kernels::Problem lone = problem;
  lone.test = kernels::Matrix(problem.test.rows(), 1);
  for (std::size_t row = 0; row < problem.test.columns(); ++row) {
    for (std::size_t feature = 0; feature < lone.test.rows(); ++feature) {
      lone.test(feature, 0) = problem.test(feature, row);
    }
    const kernels::Matrix alone = run_grid(grid, lone, {point}).scores[0];
    for (int label = 0; label < problem.classes; ++label) EXPECT_EQ(alone(label, 0), together(label, row));
  }
  lone.test = kernels::Matrix(problem.test.rows(), 0);
  EXPECT_TRUE(scores_agree(run_grid(grid, lone, {point}).scores[0], kernels::Matrix(problem.classes, 0), 0));
}

// Rounds every feature to a multiple of `step`, which makes ties and duplicate rows.
inline kernels::Problem rounded(kernels::Problem problem, double step) {
  for (kernels::Matrix* features : {&problem.train, &problem.test}) {
    for (std::size_t feature = 0; feature < features->rows(); ++feature) {
      for (double& value : features->row(feature)) value = step * std::round(value / step);
    }
  }
  return problem;
}

}  // namespace eegsweep::testing
