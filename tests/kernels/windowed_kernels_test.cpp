#include <cmath>
#include <limits>

#include "kernels/cpu/scatter.hpp"
#include "kernels/cpu/window_power.hpp"
#include "tests/support/instruction_sets.hpp"
#include "tests/support/signals.hpp"

namespace eegsweep::kernels::cpu {
namespace {

using Eigen::MatrixXd;

struct Shape {
  std::size_t channels, samples;
  Windows windows;
};

const std::vector<Shape> awkward_shapes = {
    {2, 2, {{0}, 2}},           {3, 17, {{0, 1, 2, 14}, 3}}, {7, 350, {{0, 25, 50, 75}, 275}},
    {13, 97, {{0, 40, 80}, 9}}, {33, 48, {{0, 24}, 24}},     {118, 49, {{0}, 49}},
};

// Every other channel of the trial, backwards.
std::vector<std::size_t> scattered_subset(std::size_t count) {
  std::vector<std::size_t> channels(count);
  for (std::size_t index = 0; index < count; ++index) channels[index] = 2 * (count - index) - 1;
  return channels;
}

MatrixXd window_of(const Matrix& trial, const Shape& shape, std::size_t start) {
  MatrixXd window(shape.channels, shape.windows.size);
  const auto channels = scattered_subset(shape.channels);
  for (Eigen::Index row = 0; row < window.rows(); ++row) {
    for (Eigen::Index time = 0; time < window.cols(); ++time)
      window(row, time) = trial(channels[row], start + time);
  }
  return window;
}

TEST(Scatter, IsTheSumOfNormalisedWindowScatters) {
  for (const Shape& shape : awkward_shapes) {
    const Matrix trial = testing::noise(2 * shape.channels, shape.samples, shape.samples);
    const Matrix earlier = testing::noise(shape.channels, shape.channels, 1);
    MatrixXd expected = testing::to_eigen(earlier);
    for (const std::size_t start : shape.windows.starts) {
      const MatrixXd window = window_of(trial, shape, start);
      expected.triangularView<Eigen::Lower>() +=
          MatrixXd(window.lazyProduct(window.transpose()) / window.squaredNorm());
    }
    testing::on_each_instruction_set([&] {
      Matrix sum = earlier;
      ASSERT_TRUE(add_window_scatter(trial, scattered_subset(shape.channels), shape.windows, sum));
      EXPECT_LT((testing::to_eigen(sum) - expected).norm(), 1e-13) << shape.channels << " channels";
    });
  }
}

TEST(Scatter, RefusesAWindowThatIsFlatOrNotFinite) {
  for (const double value : {0.0, std::nan(""), std::numeric_limits<double>::infinity()}) {
    Matrix trial = testing::noise(4, 20, 1), sum(2, 2);
    for (std::size_t time = 10; time < 20; ++time) trial(1, time) = trial(3, time) = value;
    EXPECT_FALSE(add_window_scatter(trial, scattered_subset(2), {{0, 10}, 10}, sum));
    EXPECT_EQ(sum, Matrix(2, 2));
  }
}

TEST(WindowPowers, AreSumsOfSquaredProjections) {
  for (const Shape& shape : awkward_shapes) {
    for (const std::size_t count : {1, 8, 41}) {
      const Matrix trial = testing::noise(2 * shape.channels, shape.samples, count);
      const Matrix filters = testing::noise(shape.channels, count, 2);
      MatrixXd expected(shape.windows.starts.size(), count);
      for (Eigen::Index window = 0; window < expected.rows(); ++window) {
        const MatrixXd projected = testing::to_eigen(filters).transpose().lazyProduct(
            window_of(trial, shape, shape.windows.starts[window]));
        expected.row(window) = projected.rowwise().squaredNorm();
      }
      testing::on_each_instruction_set([&] {
        const Matrix powers = window_powers(trial, scattered_subset(shape.channels), shape.windows, filters);
        EXPECT_LT((testing::to_eigen(powers) - expected).norm(), 1e-13 * expected.norm())
            << shape.channels << " channels";
      });
    }
  }
}

}  // namespace
}  // namespace eegsweep::kernels::cpu
