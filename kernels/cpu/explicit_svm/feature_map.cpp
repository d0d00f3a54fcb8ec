#include "kernels/cpu/explicit_svm/feature_map.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "kernels/cpu/explicit_svm/products.hpp"

namespace eegsweep::kernels::cpu::explicit_svm {
namespace {

constexpr double most_values = 0x1p28;  // 2 GiB of coordinates

FeatureMap centred(FeatureMap map) {
  const std::size_t rows = map.train.columns();
  const Vector shares(padded(rows), 1 / static_cast<double>(rows));
  std::vector<double> means(map.train.rows());
  dot_rows(map.train, shares.data(), means);
  for (Matrix* matrix : {&map.train, &map.test}) {
    for (std::size_t coordinate = 0; coordinate < means.size(); ++coordinate) {
      const double mean = means[coordinate];
      for (double& value : matrix->row(coordinate)) value -= mean;
    }
  }
  return map;
}

// Without the constant, which the bias absorbs.
double count_monomials(std::size_t features, int degree) {
  double count = 1;
  for (std::size_t index = 1; index <= features; ++index) {
    count = count * (degree + static_cast<double>(index)) / static_cast<double>(index);
  }
  return count - 1;
}

// Each monomial is an earlier one times a feature, weighted by the root of its multinomial coefficient.
Matrix monomials(const Matrix& features, double scale, int degree, std::size_t count) {
  struct Monomial {
    const double* values;
    int degree;
    std::size_t last_feature;
    int last_power;
  };
  Matrix result(count, features.columns());
  const Vector ones(features.columns(), 1);
  std::vector<Monomial> made{{ones.data(), 0, 0, 0}};
  made.reserve(count + 1);
  for (std::size_t index = 0; made.size() <= count; ++index) {
    const Monomial parent = made[index];
    for (std::size_t feature = parent.last_feature; feature < features.rows(); ++feature) {
      const int power = feature == parent.last_feature ? parent.last_power + 1 : 1;
      const double weight = std::sqrt(static_cast<double>(degree - parent.degree) / power) / scale;
      double* values = result.data(made.size() - 1);
      std::transform(parent.values, parent.values + features.columns(), features.data(feature), values,
                     [weight](double left, double right) { return left * (right * weight); });
      made.push_back({values, parent.degree + 1, feature, power});
    }
  }
  return result;
}

// Replaces each x . z by its kernel value less 1, without losing small products to that 1.
void apply_kernel(std::span<double> products, double scale, int degree) {
  for (double& value : products) {
    const double product = value / scale / scale;
    value = product;
    for (int power = 1; power < degree; ++power) value += product * (1 + value);
  }
}

Vector kernel_diagonal(const Matrix& features, double scale, int degree) {
  Vector diagonal(features.columns());
  for (std::size_t feature = 0; feature < features.rows(); ++feature) {
    for (std::size_t row = 0; row < diagonal.size(); ++row) {
      diagonal[row] += features(feature, row) * features(feature, row);
    }
  }
  apply_kernel(diagonal, scale, degree);
  return diagonal;
}

std::vector<double> column(const Matrix& matrix, std::size_t index, std::size_t rows) {
  std::vector<double> values(rows);
  for (std::size_t row = 0; row < rows; ++row) values[row] = matrix(row, index);
  return values;
}

Matrix leading_rows(const Matrix& matrix, std::size_t rows) {
  Matrix result(rows, matrix.columns());
  std::copy(matrix.data(), matrix.data(rows), result.data());
  return result;
}

// Pivoted Cholesky. The training rows alone choose the pivots; test rows are projected on their span.
FeatureMap kernel_factor(const Problem& problem, double scale, int degree) {
  const std::size_t rows = problem.train.columns();
  const Vector diagonal = kernel_diagonal(problem.train, scale, degree);
  if (!std::isfinite(std::reduce(diagonal.begin(), diagonal.end()))) {
    throw UnusableKernel("the kernel values overflow; raise scale or lower degree");
  }
  const double rounding = 4 * (degree + std::sqrt(rows)) * std::numeric_limits<double>::epsilon();
  Vector unexplained = diagonal;
  FeatureMap map{Matrix(rows, rows), Matrix(rows, problem.test.columns())};
  std::size_t rank = 0;
  for (; rank < rows; ++rank) {
    const auto pivot = static_cast<std::size_t>(std::ranges::max_element(unexplained) - unexplained.begin());
    if (unexplained[pivot] == 0) break;
    const double length = std::sqrt(unexplained[pivot]);
    const std::vector<double> features = column(problem.train, pivot, problem.train.rows());
    const std::vector<double> coordinates = column(map.train, pivot, rank);
    const auto extend = [&](const Matrix& source, Matrix& factor) {
      combine_rows(source, features, 0, factor.data(rank));
      apply_kernel(factor.row(rank), scale, degree);
      subtract_rows(factor, coordinates, factor.data(rank));
      for (double& value : factor.row(rank)) value /= length;
    };
    extend(problem.train, map.train);
    extend(problem.test, map.test);
    unexplained[pivot] = 0;
    for (std::size_t row = 0; row < rows; ++row) {
      unexplained[row] -= map.train(rank, row) * map.train(rank, row);
      if (unexplained[row] <= rounding * diagonal[row]) unexplained[row] = 0;
    }
  }
  return {leading_rows(map.train, rank), leading_rows(map.test, rank), rounding * std::ranges::max(diagonal)};
}

}  // namespace

FeatureMap linear_map(const Problem& problem) { return centred({problem.train, problem.test}); }

FeatureMap polynomial_map(const Problem& problem, double scale, int degree) {
  // Monomials keep twice the digits of a kernel matrix, so they are preferred while they are cheap.
  constexpr double always_cheap = 512;
  const auto rows = static_cast<double>(problem.train.columns());
  const double count = count_monomials(problem.train.rows(), degree);
  const bool use_monomials = count <= std::max(always_cheap, 2 * rows);
  if ((use_monomials ? count : rows) * rows > most_values) {
    throw UnusableKernel("the kernel needs over 2 GiB; lower degree, or use fewer features or windows");
  }
  if (!use_monomials) return centred(kernel_factor(problem, scale, degree));
  const auto size = static_cast<std::size_t>(count);
  return centred(
      {monomials(problem.train, scale, degree, size), monomials(problem.test, scale, degree, size)});
}

}  // namespace eegsweep::kernels::cpu::explicit_svm
