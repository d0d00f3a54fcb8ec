// Logistic regression, solved by rising c. The weights lie in the span of the centred training rows, so where
// features outnumber rows, a Cholesky factor of the rows' products stands in for the features.
#include "kernels/cpu/logistic.hpp"

#include <cmath>
#include <limits>

#include "kernels/cpu/explicit_svm/products.hpp"
#include "kernels/cpu/learning/common.hpp"
#include "kernels/cpu/learning/multiply.hpp"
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
      if (!is_wide()) {
        std::copy_n(solution.data(logit), bias, model.weights.data(label));
        continue;
      }
      AlignedVector<double> shares(padded(bias));  // of each training row in the weights
      std::copy_n(solution.data(logit), bias, shares.begin());
      smo::solve_upper(factor_, {shares.data(), bias});
      for (const double share : shares)
        converged = converged && std::abs(share) * jitter_ <= most_logit_error;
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
  bool is_wide() const { return centred_.rows() > centred_.columns(); }

  void centre() {
    for (std::size_t feature = 0; feature < centred_.rows(); ++feature) {
      const std::span<double> values = centred_.row(feature);
      // Measured from one of its own values, a constant feature becomes exactly zero.
      const double origin = values[0];
      for (double& value : values) value -= origin;
      const double mean = std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
      for (double& value : values) value -= mean;
      for (std::size_t label = 0; label < model.origins.rows(); ++label)
        model.origins(label, feature) = origin + mean;
    }
  }

  // Coordinates x training rows, and then a row of ones for the bias.
  Matrix coordinates() {
    centre();
    const std::size_t rows = centred_.columns();
    Matrix result(std::min(centred_.rows(), rows) + 1, rows);
    std::ranges::fill(result.row(result.rows() - 1), 1);
    if (!is_wide()) {
      std::copy(centred_.data(), centred_.data(centred_.rows()), result.data());
      return result;
    }
    factor_ = column_products(centred_);
    // Centred rows are dependent, so the products are lifted clear of their rounding.
    for (std::size_t row = 0; row < rows; ++row)
      jitter_ += 16 * std::numeric_limits<double>::epsilon() * factor_(row, row);
    jitter_ = std::max(jitter_, 1e-200);
    for (std::size_t row = 0; row < rows; ++row) factor_(row, row) += jitter_;
    smo::factorise(factor_, jitter_);
    for (std::size_t row = 0; row < rows; ++row) {
      for (std::size_t column = 0; column <= row; ++column) result(column, row) = factor_(row, column);
    }
    return result;
  }

  Matrix centred_, factor_;
  double jitter_ = 0;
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
