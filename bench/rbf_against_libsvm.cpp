// Times the RBF grid, c and scale = 2^-10 .. 2^10, against LIBSVM on one thread and one simulated problem.
// Both train to a KKT gap of 1e-3 and score the test rows of a tenfold split. Times are CPU seconds.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <exception>
#include <string_view>
#include <vector>

#include "kernels/cpu/rbf_svm.hpp"
#include "tests/support/libsvm_oracle.hpp"
#include "tests/support/problems.hpp"

namespace eegsweep {
namespace {

// 0 unless the text is a positive whole number.
int positive_number(std::string_view text) {
  int value = 0;
  const char* end = text.data() + text.size();
  return std::from_chars(text.data(), end, value).ptr == end ? std::max(value, 0) : 0;
}

std::vector<kernels::SvmPoint> grid(int exponent_step) {
  std::vector<kernels::SvmPoint> points;
  const int steps = 20 / exponent_step;
  for (int c = 0; c <= steps; ++c) {
    for (int scale = 0; scale <= steps; ++scale) {
      points.push_back({std::exp2(c * exponent_step - 10), std::exp2(scale * exponent_step - 10)});
    }
  }
  return points;
}

// The mean over as many runs as fill half a second.
template <class Work>
double seconds_per_run(const Work& work) {
  const std::clock_t start = std::clock();
  for (int runs = 1;; ++runs) {
    work();
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    if (seconds >= 0.5) return seconds / runs;
  }
}

// Class 0 takes a tie, which is where the two scores, -decision and +decision, are within 1e-9.
bool is_class_one(double decision) { return 2 * decision > 1e-9; }

void compare(std::size_t rows, int exponent_step) {
  const kernels::Problem problem = testing::make_problem({.rows = rows, .test_rows = rows / 9 + 1});
  const std::vector<kernels::SvmPoint> points = grid(exponent_step);

  testing::CollectedScores ours(0);
  const double our_seconds = seconds_per_run([&] {
    ours = testing::CollectedScores(points.size());
    kernels::cpu::rbf_svm_grid(problem, points, ours);
  });
  std::vector<std::vector<double>> theirs(points.size());
  const double their_seconds = seconds_per_run([&] {
    std::ranges::transform(points, theirs.begin(), [&](const kernels::SvmPoint& point) {
      return testing::libsvm_decisions(problem, testing::SvmKernel::rbf, point);
    });
  });

  double agreeing = 0;
  for (std::size_t point = 0; point < points.size(); ++point) {
    for (std::size_t row = 0; row < ours.scores[point].columns(); ++row) {
      if (is_class_one(ours.scores[point](1, row)) == is_class_one(theirs[point][row])) ++agreeing;
    }
  }
  fmt::print(
      "{{\"rows\": {}, \"points\": {}, \"eegsweep_seconds\": {:.6g}, \"libsvm_seconds\": {:.6g}, "
      "\"label_agreement\": {:.6g}, \"not_converged\": {}}}\n",
      rows, points.size(), our_seconds, their_seconds,
      agreeing / static_cast<double>(points.size() * problem.test.columns()),
      std::count(ours.converged.begin(), ours.converged.end(), false));
}

}  // namespace
}  // namespace eegsweep

int main(int count, char** arguments) try {
  const int rows = count > 1 ? eegsweep::positive_number(arguments[1]) : 0;
  const int exponent_step = count > 2 ? eegsweep::positive_number(arguments[2]) : 1;
  if (count > 3 || rows < 2 || exponent_step == 0) {
    std::fputs("usage: rbf_against_libsvm ROWS [EXPONENT_STEP]   (ROWS from 2, EXPONENT_STEP from 1)\n",
               stderr);
    return 2;
  }
  eegsweep::compare(rows, exponent_step);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "rbf_against_libsvm: %s\n", error.what());
  return 1;
}
