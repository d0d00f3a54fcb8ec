#include "kernels/cpu/rbf_svm.hpp"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "kernels/cpu/smo/solver.hpp"

namespace eegsweep::kernels::cpu {

void rbf_svm_grid(const Problem& problem, std::span<const SvmPoint> points, ScoreSink& sink) {
  std::vector<std::size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {},
                    [&](std::size_t point) { return std::pair(points[point].scale, points[point].c); });
  Matrix scores(2, problem.test.columns());
  for (auto point = order.begin(); point != order.end();) {
    const double scale = points[*point].scale;
    smo::Solver solver(problem, scale);
    for (; point != order.end() && points[*point].scale == scale; ++point) {
      if (!solver.is_finite()) {
        sink.reject(*point, "the features overflow when divided by this scale");
        continue;
      }
      const bool converged = solver.solve(points[*point].c);
      solver.score(scores);
      sink.accept(*point, scores, converged);
    }
  }
}

}  // namespace eegsweep::kernels::cpu
