#include "kernels/cpu/algebra/eigenpairs.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>

#include "kernels/cpu/algebra/products.hpp"
#include "kernels/cpu/algebra/reduction.hpp"
#include "kernels/cpu/algebra/separated.hpp"
#include "kernels/cpu/tridiagonal.hpp"
#include "kernels/tolerances.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep::kernels::cpu::algebra {
namespace {

// Divides the matrix by a bound on its eigenvalues, and gives the bound.
double normalise(Matrix& matrix) {
  const std::span entries(matrix.data(), matrix.rows() * matrix.stride());
  const auto magnitude = [](double entry) { return std::abs(entry); };
  double bound = std::numeric_limits<double>::min();
  for (std::size_t row = 0; row < matrix.rows(); ++row) {
    const double sum =
        std::transform_reduce(matrix.row(row).begin(), matrix.row(row).end(), 0.0, std::plus(), magnitude);
    if (!std::isfinite(sum)) throw Unsolvable("the values are too large to square");
    bound = std::max(bound, sum);
  }
  const double scale = 1 / bound;
  for (double& entry : entries) entry *= scale;
  return bound;
}

Eigenpairs all_pairs(Reduction reduction, double scale) {
  if (!diagonalise(reduction)) throw Unsolvable("the eigensolver did not converge");
  const std::size_t size = reduction.diagonal.size();
  std::vector<std::size_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {},
                    [&](std::size_t index) { return std::pair(-reduction.diagonal[index], index); });
  Eigenpairs pairs{std::vector<double>(size), Matrix(size, size)};
  for (std::size_t index = 0; index < size; ++index) {
    pairs.values[index] = scale * reduction.diagonal[order[index]];
    std::ranges::copy(reduction.basis.row(order[index]), pairs.vectors.data(index));
  }
  return pairs;
}

}  // namespace

Matrix Eigenpairs::mapped(double (*function)(double)) const {
  Matrix scaled = vectors;
  for (std::size_t row = 0; row < values.size(); ++row) {
    const double factor = function(values[row]);
    for (double& entry : scaled.row(row)) entry *= factor;
  }
  return symmetric_product(scaled, vectors);
}

std::size_t Eigenpairs::rank(double floor) const {
  const double least = std::max(floor, rank_cutoff * values[0]);
  return static_cast<std::size_t>(std::ranges::count_if(values, [&](double value) { return value > least; }));
}

Eigenpairs eigenpairs(Matrix matrix) {
  const double scale = normalise(matrix);
  return all_pairs(reduce_to_tridiagonal(std::move(matrix)), scale);
}

Eigenpairs quick_eigenpairs(Matrix matrix) {
  constexpr std::size_t least_size = 10;  // below which the QR algorithm is as fast
  if (matrix.rows() < least_size) return eigenpairs(std::move(matrix));
  const double scale = normalise(matrix);
  Reduction reduction = reduce_to_tridiagonal(std::move(matrix));
  auto pairs = separated_eigenpairs(reduction.diagonal, reduction.off_diagonal);
  if (!pairs) return all_pairs(std::move(reduction), scale);
  for (double& value : pairs->values) value *= scale;
  return {std::move(pairs->values), transposed_product(pairs->vectors, reduction.basis)};
}

Eigenpairs leading_eigenpairs(const Matrix& matrix, std::size_t count) {
  Matrix scaled = matrix;
  const double scale = normalise(scaled);
  Reduction reduction = reduce_to_tridiagonal(std::move(scaled));
  if (8 * count > matrix.rows()) return all_pairs(std::move(reduction), scale);
  std::vector<double> values = largest_eigenvalues(reduction.diagonal, reduction.off_diagonal, count);
  // Inverse iteration is accurate to a share of the largest value, which is too coarse for tiny ones.
  const auto vectors = values.back() > 1e-4 * values[0]
                           ? eigenvectors_of(reduction.diagonal, reduction.off_diagonal, values)
                           : std::nullopt;
  if (!vectors) return all_pairs(std::move(reduction), scale);
  for (double& value : values) value *= scale;
  return {values, product(*vectors, reduction.basis)};
}

}  // namespace eegsweep::kernels::cpu::algebra
