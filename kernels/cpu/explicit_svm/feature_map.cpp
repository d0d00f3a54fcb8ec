#include "kernels/cpu/explicit_svm/feature_map.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "kernels/cpu/columns.hpp"
#include "kernels/cpu/explicit_svm/products.hpp"

namespace eegsweep::kernels::cpu::explicit_svm {
namespace {

constexpr double most_values = 0x1p28;  // 2 GiB of coordinates

FeatureMap centred(FeatureMap map) {
  const std::size_t rows = map.train.columns();
  const Vector shares(padded(rows), 1 / static_cast<double>(rows));
  std::vector<double>& means = map.centre = std::vector<double>(map.train.rows());
  dot_rows(map.train, shares.data(), means);
  for (Matrix* matrix : {&map.train, &map.test}) {
    for (std::size_t coordinate = 0; coordinate < means.size(); ++coordinate) {
      const double mean = means[coordinate];
      for (double& value : matrix->row(coordinate)) value -= mean;
    }
  }
  return map;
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

struct Pivot {
  std::vector<double> features, earlier_coordinates;
  double length = 0;
};

// Adds the pivot's coordinate of the rows of `source`.
void extend(const Matrix& source, const Pivot& pivot, double scale, int degree, Matrix& coordinates) {
  const std::size_t rank = pivot.earlier_coordinates.size();
  combine_rows(source, pivot.features, 0, coordinates.data(rank));
  apply_kernel(coordinates.row(rank), scale, degree);
  subtract_rows(coordinates, pivot.earlier_coordinates, coordinates.data(rank));
  for (double& value : coordinates.row(rank)) value /= pivot.length;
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
  std::vector<double> lengths;
  std::size_t rank = 0;
  for (; rank < rows; ++rank) {
    const auto pivot = static_cast<std::size_t>(std::ranges::max_element(unexplained) - unexplained.begin());
    if (unexplained[pivot] == 0) break;
    const Pivot next{column(problem.train, pivot, problem.train.rows()), column(map.train, pivot, rank),
                     std::sqrt(unexplained[pivot])};
    extend(problem.train, next, scale, degree, map.train);
    extend(problem.test, next, scale, degree, map.test);
    map.pivots.push_back(pivot);
    lengths.push_back(next.length);
    unexplained[pivot] = 0;
    for (std::size_t row = 0; row < rows; ++row) {
      unexplained[row] -= map.train(rank, row) * map.train(rank, row);
      if (unexplained[row] <= rounding * diagonal[row]) unexplained[row] = 0;
    }
  }
  map.train = leading_rows(map.train, rank);
  map.test = leading_rows(map.test, rank);
  map.kernel_error = rounding * std::ranges::max(diagonal);
  map.is_factored = true;
  map.factor = select_columns(map.train, map.pivots);
  for (std::size_t index = 0; index < rank; ++index) map.factor(index, index) = lengths[index];
  return map;
}

}  // namespace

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

Matrix factor_coordinates(const Matrix& pivot_rows, const Matrix& factor, const Matrix& features,
                          double scale, int degree) {
  Matrix coordinates(factor.rows(), features.columns());
  for (std::size_t rank = 0; rank < factor.rows(); ++rank) {
    extend(features,
           {column(pivot_rows, rank, pivot_rows.rows()), column(factor, rank, rank), factor(rank, rank)},
           scale, degree, coordinates);
  }
  return coordinates;
}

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
