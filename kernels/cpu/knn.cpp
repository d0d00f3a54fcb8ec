#include "kernels/cpu/knn.hpp"

#include <cmath>

#include "kernels/cpu/learning/common.hpp"
#include "kernels/cpu/learning/nearest.hpp"

namespace eegsweep::kernels::cpu {
namespace {

struct Voters {
  std::vector<int> labels;
  std::vector<double> weights;

  void vote(std::span<const Neighbour> nearest, const KnnPoint& point, Matrix& scores,
            std::size_t row) const {
    double total = 0;
    for (const auto& [distance, voter] : nearest.first(std::min(point.k, nearest.size()))) {
      // Taken relative to the nearest, no weight overflows, and rows at no distance decide alone.
      const double least = nearest[0].squared_distance;
      const double ratio = point.power == 0 || distance == least ? 1 : least / distance;
      const double weight = weights[voter] * (point.power == 1 ? std::sqrt(ratio) : ratio);
      scores(labels[voter], row) += weight;
      total += weight;
    }
    for (std::size_t label = 0; label < scores.rows(); ++label) scores(label, row) /= total;
  }
};

}  // namespace

void knn_grid(const Problem& problem, std::span<const KnnPoint> points, ScoreSink& sink) {
  if (points.empty()) return;
  const Voters voters{problem.labels, row_weights(problem)};
  const std::size_t count = std::min(std::ranges::max(points, {}, &KnnPoint::k).k, problem.labels.size());
  std::vector<Matrix> scores(points.size(), Matrix(problem.classes, problem.test.columns()));
  visit_neighbours(problem.train, problem.test, count,
                   [&](std::size_t row, std::span<const Neighbour> nearest) {
                     sink.throw_if_cancelled();
                     for (std::size_t point = 0; point < points.size(); ++point)
                       voters.vote(nearest, points[point], scores[point], row);
                   });
  for (std::size_t point = 0; point < points.size(); ++point) report_scores(sink, point, scores[point]);
}

Fitted fit_knn(const Problem& problem, const KnnPoint& point) {
  Fitted fitted{{{"rows", problem.train}}};
  fitted.set_row("labels", std::vector<double>(problem.labels.begin(), problem.labels.end()));
  fitted.set_row("weights", row_weights(problem));
  fitted.set_row("k", std::vector{static_cast<double>(std::min(point.k, problem.labels.size()))});
  fitted.set_row("power", std::vector{static_cast<double>(point.power)});
  return fitted;
}

Scorer load_knn(const Fitted& fitted, std::size_t features, std::size_t classes) {
  const Matrix& train = fitted.array("rows", features);
  const KnnPoint point{stored_index(fitted.array("k", 1, 1)(0, 0), 1, train.columns() + 1),
                       stored_index(fitted.array("power", 1, 1)(0, 0), 0, 3)};
  Voters voters;
  for (const double label : fitted.array("labels", 1, train.columns()).row(0))
    voters.labels.push_back(static_cast<int>(stored_index(label, 0, classes)));
  for (const double weight : fitted.array("weights", 1, train.columns()).row(0)) {
    if (!(weight > 0)) throw Misfitted("a row's weight is not positive");
    voters.weights.push_back(weight);
  }
  return [train, point, voters, classes](const Matrix& rows) {
    Matrix scores(classes, rows.columns());
    visit_neighbours(train, rows, point.k, [&](std::size_t row, std::span<const Neighbour> nearest) {
      voters.vote(nearest, point, scores, row);
    });
    return scores;
  };
}

}  // namespace eegsweep::kernels::cpu
