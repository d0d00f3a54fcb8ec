#include "kernels/cpu/explicit_svm/feature_map.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "tests/support/instruction_sets.hpp"
#include "tests/support/problems.hpp"

namespace eegsweep::kernels::cpu::explicit_svm {
namespace {

using testing::make_problem;

long double column_product(const Matrix& left, std::size_t first, const Matrix& right, std::size_t second) {
  long double product = 0;
  for (std::size_t row = 0; row < left.rows(); ++row) {
    product += static_cast<long double>(left(row, first)) * right(row, second);
  }
  return product;
}

// Centring cancels in (a - first training row) . (b - first training row), so the map and the kernel agree
// on that product.
void expect_kernel(const Problem& problem, double scale, int degree) {
  SCOPED_TRACE(::testing::Message() << "scale " << scale << ", degree " << degree);
  const FeatureMap map = polynomial_map(problem, scale, degree);
  const auto kernel = [&](const Matrix& rows, std::size_t row, std::size_t trained) {
    return std::expm1(degree * std::log1p(column_product(rows, row, problem.train, trained) / scale / scale));
  };
  long double largest = 0;
  for (std::size_t row = 0; row < problem.train.columns(); ++row) {
    largest = std::max(largest, kernel(problem.train, row, row));
  }
  const auto expect_rows = [&](const Matrix& features, const Matrix& mapped, double tolerance) {
    for (std::size_t row = 0; row < features.columns(); ++row) {
      for (std::size_t other = 1; other < problem.train.columns(); ++other) {
        const long double expected = kernel(features, row, other) - kernel(features, row, 0) -
                                     kernel(problem.train, 0, other) + kernel(problem.train, 0, 0);
        const long double found =
            column_product(mapped, row, map.train, other) - column_product(mapped, row, map.train, 0) -
            column_product(map.train, 0, map.train, other) + column_product(map.train, 0, map.train, 0);
        ASSERT_LE(std::abs(found - expected), tolerance);
      }
    }
  };
  const double rounding = 1e-14 * static_cast<double>(largest);
  expect_rows(problem.train, map.train, std::max(rounding, 4 * map.kernel_error));
  expect_rows(problem.test, map.test, 100 * rounding);
}

TEST(FeatureMap, MonomialsGiveTheKernel) {
  const Problem problem = make_problem({.rows = 9, .features = 3, .test_rows = 3});
  EXPECT_EQ(polynomial_map(problem, 1, 3).train.rows(), 19);
  for (int degree = 1; degree <= 10; ++degree) {
    for (const double scale : {0x1p-10, 1.5, 0x1p10}) expect_kernel(problem, scale, degree);
  }
}

TEST(FeatureMap, TheCholeskyFactorGivesTheKernel) {
  const Problem problem = make_problem({.rows = 19, .features = 64, .test_rows = 3});
  EXPECT_EQ(polynomial_map(problem, 1, 3).train.rows(), 19);
  testing::on_each_instruction_set([&] {
    for (const int degree : {2, 3, 10}) {
      for (const double scale : {0x1p-10, 8.0, 0x1p10}) expect_kernel(problem, scale, degree);
    }
  });
}

TEST(FeatureMap, TheCholeskyFactorSkipsRepeatedRows) {
  Problem problem = make_problem({.rows = 19, .features = 16, .test_rows = 3});
  for (std::size_t feature = 0; feature < 16; ++feature)
    problem.train(feature, 5) = problem.train(feature, 2);
  EXPECT_EQ(polynomial_map(problem, 2, 3).train.rows(), 18);
  expect_kernel(problem, 2, 3);
}

TEST(FeatureMap, TestRowsDoNotChangeTrainingCoordinates) {
  for (const std::size_t features : {4, 16}) {
    const Problem problem = make_problem({.features = features});
    Problem other = problem;
    other.test = make_problem({.features = features, .seed = 9, .test_rows = 5}).test;
    EXPECT_EQ(polynomial_map(problem, 2, 3).train, polynomial_map(other, 2, 3).train);
  }
}

TEST(FeatureMap, RefusesOutrageousMemory) {
  EXPECT_THROW(polynomial_map(make_problem({.rows = 20000, .features = 16}), 1, 10), UnusableKernel);
}

}  // namespace
}  // namespace eegsweep::kernels::cpu::explicit_svm
