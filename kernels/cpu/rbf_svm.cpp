#include "kernels/cpu/rbf_svm.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "kernels/cpu/smo/solver.hpp"

namespace eegsweep::kernels::cpu {
namespace {

// `chain` indexes the points of one scale, by rising c.
void solve_chain(const Problem& problem, std::span<const SvmPoint> points, std::span<const std::size_t> chain,
                 ScoreSink& sink) {
  smo::Solver solver(problem, points[chain.front()].scale, [&] { sink.throw_if_cancelled(); });
  Matrix scores(2, problem.test.columns());
  for (const std::size_t point : chain) {
    if (!solver.is_finite()) {
      sink.reject(point, "the features overflow at this scale; use a larger scale");
      continue;
    }
    const bool converged = solver.solve(points[point].c);
    solver.score(scores);
    if (std::ranges::all_of(scores.row(0), [](double score) { return std::isfinite(score); })) {
      sink.accept(point, scores, converged);
    } else {
      sink.reject(point, "the decision values overflow; use a smaller c");
    }
  }
}

}  // namespace

void rbf_svm_grid(const Problem& problem, std::span<const SvmPoint> points, ScoreSink& sink) {
  std::vector<std::size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {},
                    [&](std::size_t point) { return std::pair(points[point].scale, points[point].c); });
  for (auto first = order.begin(); first != order.end();) {
    const auto last = std::find_if(first + 1, order.end(), [&](std::size_t point) {
      return points[point].scale != points[*first].scale;
    });
    solve_chain(problem, points, {first, last}, sink);
    first = last;
  }
}

}  // namespace eegsweep::kernels::cpu
