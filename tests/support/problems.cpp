#include "tests/support/problems.hpp"

#include <cmath>
#include <stdexcept>

#include "kernels/random.hpp"

namespace eegsweep::testing {
namespace {

kernels::Matrix log_power_ratios(const ProblemShape& shape, std::size_t rows, kernels::Random& random) {
  constexpr double spread = 0.4;
  const auto classes = static_cast<std::size_t>(shape.classes);
  kernels::Matrix features(shape.features, rows);
  for (std::size_t row = 0; row < rows; ++row) {
    double total = shape.features == 1 ? 1 : 0;  // a lone power over itself would be constant
    for (std::size_t feature = 0; feature < shape.features; ++feature) {
      const double shift = feature % classes == row % classes ? shape.separation : 0;
      features(feature, row) = spread * (random.normal() + shift);
      total += std::exp(features(feature, row));
    }
    for (std::size_t feature = 0; feature < shape.features; ++feature) {
      features(feature, row) -= std::log(total);
    }
  }
  return features;
}

void require_first_report(const CollectedScores& collected, std::size_t point) {
  if (collected.scores.at(point).rows() != 0 || !collected.reasons.at(point).empty()) {
    throw std::logic_error("a point was reported twice");
  }
}

}  // namespace

kernels::Problem make_problem(const ProblemShape& shape) {
  kernels::Random random(shape.seed);
  kernels::Problem problem;
  problem.train = log_power_ratios(shape, shape.rows, random);
  problem.test = log_power_ratios(shape, shape.test_rows, random);
  for (std::size_t row = 0; row < shape.rows; ++row) {
    problem.labels.push_back(static_cast<int>(row) % shape.classes);
  }
  problem.classes = shape.classes;
  problem.seed = shape.seed;
  return problem;
}

void CollectedScores::accept(std::size_t point, const kernels::Matrix& values, bool reached_optimum) {
  require_first_report(*this, point);
  scores[point] = values;
  converged[point] = reached_optimum;
}

void CollectedScores::reject(std::size_t point, std::string_view reason) {
  require_first_report(*this, point);
  reasons[point] = reason;
}

}  // namespace eegsweep::testing
