// Times one solver on a grid and one simulated fold of ten, on one thread. Prints the problem too, so that
// peers in other languages can solve the same one.
#include <algorithm>
#include <cstdio>
#include <exception>

#include "bench/measuring.hpp"
#include "kernels/cpu/forest.hpp"
#include "kernels/cpu/rbf_svm.hpp"
#include "tests/support/libsvm_oracle.hpp"
#include "tests/support/problems.hpp"

namespace eegsweep::measuring {
namespace {

constexpr const char* usage =
    "usage: timed_grid rbf|libsvm ROWS SECONDS C,... SCALE,...\n"
    "       timed_grid forest ROWS SECONDS TREES,... PREDICTORS,... MIN_LEAF,...\n"
    "The time is the mean over as many runs as fill SECONDS. The last axis varies fastest.\n";

template <class Number>
std::vector<Number> axis(std::string_view text) {
  std::vector<Number> values;
  for (std::size_t start = 0, end = 0; start <= text.size(); start = end + 1) {
    end = std::min(text.find(',', start), text.size());
    values.push_back(positive<Number>(text.substr(start, end - start)));
  }
  return values;
}

std::vector<kernels::SvmPoint> svm_points(std::span<const std::string_view> axes) {
  std::vector<kernels::SvmPoint> points;
  for (const double c : axis<double>(axes[0])) {
    for (const double scale : axis<double>(axes[1])) points.push_back({c, scale});
  }
  return points;
}

std::vector<kernels::ForestPoint> forest_points(std::span<const std::string_view> axes) {
  std::vector<kernels::ForestPoint> points;
  for (const int trees : axis<int>(axes[0])) {
    for (const int predictors : axis<int>(axes[1])) {
      for (const int min_leaf : axis<int>(axes[2])) points.push_back({trees, predictors, min_leaf});
    }
  }
  return points;
}

void libsvm_grid(const kernels::Problem& problem, std::span<const kernels::SvmPoint> points,
                 kernels::ScoreSink& sink) {
  kernels::Matrix scores(2, problem.test.columns());
  for (std::size_t point = 0; point < points.size(); ++point) {
    std::ranges::copy(testing::libsvm_decisions(problem, testing::SvmKernel::rbf, points[point]),
                      scores.data(1));
    sink.accept(point, scores, true);
  }
}

template <class Grid, class Point>
void time_grid(Grid grid, const std::vector<Point>& points, std::size_t rows, double least_seconds) {
  const kernels::Problem problem = testing::make_problem({.rows = rows, .test_rows = rows / 9 + 1});
  testing::CollectedScores collected(0);
  double seconds = 0, runs = 0;
  for (; seconds < least_seconds; ++runs) {
    collected = testing::CollectedScores(points.size());
    seconds += cpu_seconds([&] { grid(problem, points, collected); });
  }
  std::vector<std::string> scores;  // of class 1
  for (std::size_t point = 0; point < points.size(); ++point) {
    if (!collected.reasons[point].empty()) throw std::runtime_error(collected.reasons[point]);
    scores.push_back(json_list(collected.scores[point].row(1)));
  }
  fmt::print(R"({{"seconds":{},"not_converged":{},"scores":{},"train":{},"labels":{},"test":{}}})",
             seconds / runs, std::count(collected.converged.begin(), collected.converged.end(), false),
             json_list(scores), json_rows(problem.train), json_list(problem.labels), json_rows(problem.test));
}

int run(std::span<const std::string_view> words) {
  const bool is_forest = words.size() == 6 && words[0] == "forest";
  if (!is_forest && (words.size() != 5 || (words[0] != "rbf" && words[0] != "libsvm"))) {
    std::fputs(usage, stderr);
    return 2;
  }
  const auto rows = positive<std::size_t>(words[1]);
  if (rows < 2) throw std::invalid_argument("two classes need two rows");
  const auto seconds = positive<double>(words[2]);
  if (is_forest) {
    time_grid(kernels::cpu::forest_grid, forest_points(words.subspan(3)), rows, seconds);
  } else {
    time_grid(words[0] == "rbf" ? kernels::cpu::rbf_svm_grid : libsvm_grid, svm_points(words.subspan(3)),
              rows, seconds);
  }
  return 0;
}

}  // namespace
}  // namespace eegsweep::measuring

int main(int count, char** arguments) try {
  return eegsweep::measuring::run(std::vector<std::string_view>(arguments + 1, arguments + count));
} catch (const std::exception& error) {
  std::fprintf(stderr, "timed_grid: %s\n", error.what());
  return 1;
}
