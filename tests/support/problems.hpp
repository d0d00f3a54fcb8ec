#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "kernels/problem.hpp"

namespace eegsweep::testing {

struct ProblemShape {
  std::size_t rows = 40;
  std::size_t features = 4;
  int classes = 2;
  double separation = 0.5;  // between classes, in standard deviations of a log power
  std::uint64_t seed = 1;
  std::size_t test_rows = 21;
};

// Log power ratios, like CSP features. Row i has class i mod `classes`, in the test rows too.
kernels::Problem make_problem(const ProblemShape& shape);

// Keeps what a grid gives, and throws if a point comes twice.
struct CollectedScores : kernels::ScoreSink {
  explicit CollectedScores(std::size_t points) : scores(points), converged(points), reasons(points) {}
  void accept(std::size_t point, const kernels::Matrix& values, bool reached_optimum) override;
  void reject(std::size_t point, std::string_view reason) override;

  std::vector<kernels::Matrix> scores;
  std::vector<bool> converged;
  std::vector<std::string> reasons;
};

}  // namespace eegsweep::testing
