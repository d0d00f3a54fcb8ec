// Logistic regression, solved by rising c. The weights lie in the span of the centred training rows, so a
// wide problem is solved there.
#include "kernels/cpu/logistic.hpp"

#include <cmath>

#include "kernels/cpu/explicit_svm/products.hpp"
#include "kernels/cpu/learning/common.hpp"
#include "kernels/cpu/learning/row_span.hpp"
#include "kernels/cpu/logistic/newton.hpp"
#include "kernels/cpu/smo/cholesky.hpp"

namespace eegsweep::kernels::cpu {
namespace {

// The most that the factor's rounding may move a training row's log-odds.
constexpr double most_logit_error = 1e-4;

class Regression {
 public:
  explicit Regression(const Problem& problem)
      : model(problem.train.rows(), problem.classes),
        centred_(problem.train),
        solver_(problem, coordinates()) {}

  // Returns whether it converged.
  bool solve(double c, const ScoreSink* sink) {
    bool converged = solver_.solve(c, sink);
    const Matrix& solution = solver_.weights();
    const std::size_t bias = solution.columns() - 1;
    for (std::size_t logit = 0; logit < solution.rows(); ++logit) {
      const std::size_t label = solution.rows() == 1 ? 1 : logit;
      model.biases(0, label) = solution(logit, bias);
      if (!span_) {
        std::copy_n(solution.data(logit), bias, model.weights.data(label));
        continue;
      }
      AlignedVector<double> shares(padded(bias));  // of each training row in the weights
      std::copy_n(solution.data(logit), bias, shares.begin());
      smo::solve_upper(span_->factor, {shares.data(), bias});
      for (const double share : shares)
        converged = converged && std::abs(share) * span_->jitter <= most_logit_error;
      explicit_svm::dot_rows(centred_, shares.data(), model.weights.row(label));
    }
    if (solution.rows() == 1) {
      for (std::size_t feature = 0; feature < centred_.rows(); ++feature)
        model.weights(0, feature) = -(model.weights(1, feature) /= 2);
      model.biases(0, 0) = -(model.biases(0, 1) /= 2);
    }
    return converged;
  }

  LinearModel model;

 private:
  // Coordinates x training rows, and then a row of ones for the bias.
  Matrix coordinates() {
    const std::vector<double> means = centre_features(centred_);
    for (std::size_t label = 0; label < model.origins.rows(); ++label)
      std::ranges::copy(means, model.origins.data(label));
    const std::size_t features = centred_.rows(), rows = centred_.columns();
    Matrix result(std::min(features, rows) + 1, rows);
    std::ranges::fill(result.row(result.rows() - 1), 1);
    if (features > rows) {
      span_.emplace(centred_).copy_coordinates(result, rows);
    } else {
      std::copy(centred_.data(), centred_.data(features), result.data());
    }
    return result;
  }

  Matrix centred_;
  std::optional<RowSpan> span_;
  logistic::Newton solver_;
};

}  // namespace

void logistic_grid(const Problem& problem, std::span<const double> costs, ScoreSink& sink) {
  for (const auto& chain : chains_of(costs, [](double c) { return std::pair(0, c); })) {
    Regression regression(problem);
    for (const std::size_t point : chain) {
      const bool converged = regression.solve(costs[point], &sink);
      report_scores(sink, point, regression.model(problem.test), converged);
    }
  }
}

Fitted fit_logistic(const Problem& problem, double c) {
  Regression regression(problem);
  regression.solve(c, nullptr);
  return regression.model.stored();
}

}  // namespace eegsweep::kernels::cpu
