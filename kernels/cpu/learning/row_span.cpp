#include "kernels/cpu/learning/row_span.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "kernels/cpu/learning/multiply.hpp"
#include "kernels/cpu/smo/cholesky.hpp"

namespace eegsweep::kernels::cpu {

std::vector<double> centre_features(Matrix& features) {
  std::vector<double> means;
  for (std::size_t feature = 0; feature < features.rows(); ++feature) {
    const std::span<double> values = features.row(feature);
    const double origin = values[0];
    for (double& value : values) value -= origin;
    const double offset = std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
    for (double& value : values) value -= offset;
    means.push_back(origin + offset);
  }
  return means;
}

RowSpan::RowSpan(const Matrix& centred) : factor(column_products(centred)) {
  for (std::size_t row = 0; row < factor.rows(); ++row)
    jitter += 16 * std::numeric_limits<double>::epsilon() * factor(row, row);
  jitter = std::max(jitter, 1e-200);
  for (std::size_t row = 0; row < factor.rows(); ++row) factor(row, row) += jitter;
  smo::factorise(factor, jitter);
}

void RowSpan::copy_coordinates(Matrix& result, std::size_t count) const {
  for (std::size_t coordinate = 0; coordinate < count; ++coordinate) {
    for (std::size_t row = coordinate; row < factor.rows(); ++row)
      result(coordinate, row) = factor(row, coordinate);
  }
}

std::optional<Problem> in_row_span(const Problem& problem) {
  const std::size_t rows = problem.train.columns(), rank = rows - 1;
  if (problem.train.rows() <= std::max<std::size_t>(2 * rows, 128)) return {};
  Matrix train = problem.train, test = problem.test;
  const std::vector<double> means = centre_features(train);
  const RowSpan span(train);
  for (std::size_t row = 0; row < rank; ++row) {
    if (!(span.factor(row, row) * span.factor(row, row) > 1e8 * span.jitter)) return {};
  }
  std::vector<double> squares(test.columns());
  for (std::size_t feature = 0; feature < means.size(); ++feature) {
    double* values = test.data(feature);
    for (std::size_t row = 0; row < squares.size(); ++row) {
      values[row] -= means[feature];
      squares[row] += values[row] * values[row];
    }
  }
  Problem narrow{Matrix(rows, rows), problem.labels,      Matrix(rows, test.columns()), problem.classes,
                 problem.seed,       problem.cache_bytes, problem.class_weights,        problem.windows};
  span.copy_coordinates(narrow.train, rank);
  Matrix products = transposed_times(test, train);
  for (std::size_t row = 0; row < squares.size(); ++row) {
    if (!std::isfinite(squares[row])) return {};
    smo::solve_lower(span.factor, products.row(row).first(rank));
    for (std::size_t coordinate = 0; coordinate < rank; ++coordinate) {
      const double value = narrow.test(coordinate, row) = products(row, coordinate);
      squares[row] -= value * value;
    }
    narrow.test(rank, row) = std::sqrt(std::max(squares[row], 0.0));  // how far it lies outside the span
  }
  return narrow;
}

}  // namespace eegsweep::kernels::cpu
