#include "kernels/cpu/logistic/newton.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/cpu/explicit_svm/products.hpp"
#include "kernels/cpu/learning/common.hpp"
#include "kernels/cpu/learning/multiply.hpp"
#include "kernels/cpu/smo/cholesky.hpp"

namespace eegsweep::kernels::cpu::logistic {
namespace {

constexpr int most_steps = 500, most_halvings = 50;
constexpr std::size_t most_iterations = 250;
// Of a step's promise to the objective. That step is still taken, and leaves far less.
constexpr double relative_tolerance = 1e-11;

double inner(const Matrix& left, const Matrix& right) {
  return std::transform_reduce(left.data(), left.data(left.rows()), right.data(), 0.0);
}

void add_scaled(Matrix& sum, double factor, const Matrix& term) {
  std::transform(sum.data(), sum.data(sum.rows()), term.data(), sum.data(),
                 [factor](double value, double added) { return value + factor * added; });
}

}  // namespace

Newton::Newton(const Problem& problem, Matrix coordinates)
    : labels_(problem.labels),
      coordinates_(std::move(coordinates)),
      weights_(problem.classes == 2 ? 1 : problem.classes, coordinates_.rows()),
      logits_(weights_.rows(), labels_.size()) {
  const Matrix zeros(problem.classes, labels_.size());
  softmax_ = {zeros, Matrix(1, labels_.size()), zeros, zeros};
  std::ranges::copy(row_weights(problem), softmax_.weights.data());
  for (std::size_t row = 0; row < labels_.size(); ++row) softmax_.targets(labels_[row], row) = 1;
}

Matrix Newton::logits_of(const Matrix& weights) const {
  Matrix logits(weights.rows(), labels_.size());
  for (std::size_t logit = 0; logit < weights.rows(); ++logit)
    explicit_svm::combine_rows(coordinates_, weights.row(logit), 0, logits.data(logit));
  return logits;
}

double Newton::penalty_of(const Matrix& weights) const {
  double sum = 0;
  for (std::size_t logit = 0; logit < weights.rows(); ++logit) {
    for (const double weight : weights.row(logit).first(weights.columns() - 1)) sum += weight * weight;
  }
  return penalty_ * sum / 2;
}

Matrix Newton::gradient_of(const Matrix& slopes, const Matrix& weights) const {
  Matrix gradient(weights.rows(), weights.columns());
  for (std::size_t logit = 0; logit < weights.rows(); ++logit) {
    explicit_svm::dot_rows(coordinates_, slopes.data(slopes.rows() - weights.rows() + logit),
                           gradient.row(logit));
    for (std::size_t index = 0; index + 1 < weights.columns(); ++index)
      gradient(logit, index) += penalty_ * weights(logit, index);
  }
  // Adding the same to every class changes no probability, so rounding must not push that way.
  for (std::size_t index = 0; weights.rows() > 1 && index < weights.columns(); ++index) {
    double mean = 0;
    for (std::size_t logit = 0; logit < weights.rows(); ++logit) mean += gradient(logit, index);
    mean /= static_cast<double>(weights.rows());
    for (std::size_t logit = 0; logit < weights.rows(); ++logit) gradient(logit, index) -= mean;
  }
  return gradient;
}

Matrix Newton::hessian_times(const Matrix& direction) const {
  Matrix changes = logits_of(direction);
  const Matrix& probabilities = softmax_.probabilities;
  const double* counts = softmax_.weights.data();
  if (changes.rows() == 1) {
    for (std::size_t row = 0; row < labels_.size(); ++row)
      changes(0, row) *= counts[row] * probabilities(0, row) * probabilities(1, row);
    return gradient_of(changes, direction);
  }
  for (std::size_t row = 0; row < labels_.size(); ++row) {
    // Measured from the row's own class, nothing cancels where that is nearly certain.
    const double own = changes(labels_[row], row);
    double mean = 0;
    for (std::size_t label = 0; label < changes.rows(); ++label)
      mean += probabilities(label, row) * (changes(label, row) -= own);
    for (std::size_t label = 0; label < changes.rows(); ++label)
      changes(label, row) = counts[row] * probabilities(label, row) * (changes(label, row) - mean);
  }
  return gradient_of(changes, direction);
}

std::size_t Newton::prepare_preconditioner() {
  const std::size_t size = coordinates_.rows(), classes = softmax_.targets.rows();
  const auto across = static_cast<double>(size), rows = static_cast<double>(labels_.size());
  // In iterations. The products run at thrice their speed, and the factorisation at half of it.
  const double cost = across * (rows / 6 + across / 3) / (2 * rows * static_cast<double>(weights_.rows()));
  const bool factorises = iterations_ + 10 >= cost;
  const std::size_t patience = factorises ? most_iterations : static_cast<std::size_t>(std::max(cost, 25.0));
  if (!factorises && factor_.rows() > 0) return patience;

  Matrix scaled = coordinates_;
  std::vector<double> roots(labels_.size());  // of each row's mean curvature
  for (std::size_t row = 0; row < roots.size(); ++row) {
    double pairs = 0, earlier = 0;
    for (std::size_t label = 0; label < classes; ++label) {
      pairs += earlier * softmax_.probabilities(label, row);
      earlier += softmax_.probabilities(label, row);
    }
    roots[row] = std::sqrt(softmax_.weights(0, row) * pairs *
                           (classes == 2 ? 1 : 2 / static_cast<double>(classes - 1)));
  }
  diagonal_ = Matrix(1, size);
  for (std::size_t index = 0; index < size; ++index) {
    const std::span<double> values = scaled.row(index);
    std::ranges::transform(values, roots, values.begin(), std::multiplies());
    const double curvature = std::transform_reduce(values.begin(), values.end(), values.begin(), 0.0);
    diagonal_(0, index) = curvature * (1 + 1e-12) + (index + 1 < size ? penalty_ : 1e-200);
  }
  if (!factorises) return patience;
  factor_ = column_products(transpose_of(scaled));
  for (std::size_t index = 0; index < size; ++index) factor_(index, index) = diagonal_(0, index);
  smo::factorise(factor_, 1e-200);
  iterations_ = 0;
  return patience;
}

Matrix Newton::preconditioned(Matrix residual) const {
  for (std::size_t logit = 0; logit < residual.rows(); ++logit) {
    const std::span<double> values = residual.row(logit);
    if (factor_.rows() == 0) {
      std::ranges::transform(values, diagonal_.row(0), values.begin(), std::divides());
    } else {
      smo::solve_lower(factor_, values);
      smo::solve_upper(factor_, values);
    }
  }
  return residual;
}

Newton::Direction Newton::find_direction(double tolerance) {
  const std::size_t patience = prepare_preconditioner();
  Direction found{Matrix(weights_.rows(), weights_.columns())};
  Matrix residual = gradient_of(softmax_.residuals, weights_), search = preconditioned(residual);
  double size = inner(residual, search);
  const double enough = tolerance * size;
  for (std::size_t iteration = 0; iteration < patience && size > enough; ++iteration) {
    ++iterations_;
    const Matrix bent = hessian_times(search);
    const double length = size / inner(search, bent);
    if (!(length > 0 && std::isfinite(length))) break;
    add_scaled(found.step, -length, search);
    found.decrease += length * size;
    add_scaled(residual, -length, bent);
    Matrix next = preconditioned(residual);
    const double earlier = std::exchange(size, inner(residual, next));
    add_scaled(next, size / earlier, search);
    search = std::move(next);
  }
  found.is_exact = size <= enough;
  return found;
}

bool Newton::search_line(const Direction& direction, double& objective) {
  const Matrix change = logits_of(direction.step);
  for (int halvings = 0; halvings < most_halvings; ++halvings) {
    const double length = std::ldexp(1, -halvings);
    Matrix weights = weights_, logits = logits_;
    add_scaled(weights, length, direction.step);
    add_scaled(logits, length, change);
    const double reached = softmax_.evaluate(logits) + penalty_of(weights);
    if (!(reached < objective - 1e-4 * length * direction.decrease)) continue;
    objective = reached;
    weights_ = std::move(weights);
    logits_ = std::move(logits);
    return true;
  }
  return false;
}

bool Newton::solve(double c, const ScoreSink* sink) {
  penalty_ = 1 / c;
  logits_ = logits_of(weights_);
  double objective = softmax_.evaluate(logits_) + penalty_of(weights_), promise = 1;
  for (int step = 0; step < most_steps; ++step) {
    if (sink != nullptr) sink->throw_if_cancelled();
    const Direction direction = find_direction(std::clamp(promise, 1e-8, 1e-2));
    promise = direction.decrease / objective;
    if (direction.is_exact && promise <= relative_tolerance) {
      add_scaled(weights_, 1, direction.step);
      return true;
    }
    if (!search_line(direction, objective)) return direction.decrease > 0 && promise <= relative_tolerance;
  }
  return false;
}

}  // namespace eegsweep::kernels::cpu::logistic
