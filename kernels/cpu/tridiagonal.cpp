// CSP keeps a few of many eigenvectors. Bisection and inverse iteration find one in O(n), where the QR
// algorithm spends O(n^3) on all of them.
#include "kernels/cpu/tridiagonal.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "kernels/random.hpp"

namespace eegsweep::kernels::cpu {
namespace {

constexpr double least_pivot = 1e-16;
constexpr double greatest_residual = 1e-13;

struct Tridiagonal {
  std::span<const double> diagonal, off_diagonal;
};

double away_from_zero(double pivot) { return std::abs(pivot) < least_pivot ? -least_pivot : pivot; }

// `ranks` count from the smallest. They are bisected in step, so that their divisions overlap.
std::vector<double> eigenvalues(const Tridiagonal& matrix, const std::vector<std::size_t>& ranks) {
  std::vector<double> guesses(ranks.size(), 0.5), pivots(ranks.size());
  std::vector<std::size_t> below(ranks.size());
  for (double step = 0.5; step > 1e-16; step /= 2) {
    std::ranges::fill(pivots, 1);
    std::ranges::fill(below, 0);
    for (std::size_t row = 0; row < matrix.diagonal.size(); ++row) {
      const double coupling = row == 0 ? 0 : matrix.off_diagonal[row - 1] * matrix.off_diagonal[row - 1];
      for (std::size_t index = 0; index < ranks.size(); ++index) {
        pivots[index] = away_from_zero(matrix.diagonal[row] - guesses[index] - coupling / pivots[index]);
        below[index] += pivots[index] < 0 ? 1 : 0;
      }
    }
    for (std::size_t index = 0; index < ranks.size(); ++index) {
      guesses[index] += below[index] > ranks[index] ? -step : step;
    }
  }
  return guesses;
}

// Replaces `vector` by (matrix - shift)^-1 vector, through L D Lᵀ.
void solve_shifted(const Tridiagonal& matrix, double shift, std::span<double> vector) {
  const std::size_t size = vector.size();
  std::vector<double> factors(size);
  double pivot = away_from_zero(matrix.diagonal[0] - shift);
  for (std::size_t row = 0; row + 1 < size; ++row) {
    factors[row] = matrix.off_diagonal[row] / pivot;
    vector[row + 1] -= factors[row] * vector[row];
    vector[row] /= pivot;
    pivot = away_from_zero(matrix.diagonal[row + 1] - shift - factors[row] * matrix.off_diagonal[row]);
  }
  vector[size - 1] /= pivot;
  for (std::size_t row = size - 1; row-- > 0;) vector[row] -= factors[row] * vector[row + 1];
}

double dot(std::span<const double> left, std::span<const double> right) {
  return std::inner_product(left.begin(), left.end(), right.begin(), 0.0);
}

void orthonormalise(Matrix& vectors, std::size_t last) {
  const auto vector = vectors.row(last);
  for (std::size_t earlier = 0; earlier < last; ++earlier) {
    const double overlap = dot(vector, vectors.row(earlier));
    for (std::size_t row = 0; row < vector.size(); ++row) vector[row] -= overlap * vectors(earlier, row);
  }
  const double scale = 1 / std::sqrt(dot(vector, vector));
  for (double& value : vector) value *= scale;
}

bool is_eigenvector(const Tridiagonal& matrix, double eigenvalue, std::span<const double> vector) {
  for (std::size_t row = 0; row < vector.size(); ++row) {
    double residual = (matrix.diagonal[row] - eigenvalue) * vector[row];
    if (row > 0) residual += matrix.off_diagonal[row - 1] * vector[row - 1];
    if (row + 1 < vector.size()) residual += matrix.off_diagonal[row] * vector[row + 1];
    if (!(std::abs(residual) <= greatest_residual)) return false;
  }
  return true;
}

}  // namespace

std::vector<double> largest_eigenvalues(std::span<const double> diagonal,
                                        std::span<const double> off_diagonal, std::size_t count) {
  std::vector<std::size_t> ranks;
  for (std::size_t index = 0; index < count; ++index) ranks.push_back(diagonal.size() - 1 - index);
  return eigenvalues({diagonal, off_diagonal}, ranks);
}

std::optional<Matrix> eigenvectors_of(std::span<const double> diagonal, std::span<const double> off_diagonal,
                                      std::span<const double> values) {
  const Tridiagonal matrix{diagonal, off_diagonal};
  Matrix found(values.size(), diagonal.size());
  Random random(1);
  for (std::size_t index = 0; index < values.size(); ++index) {
    for (double& value : found.row(index)) value = random.uniform() - 0.5;
    for (int iteration = 0; iteration < 2; ++iteration) {
      solve_shifted(matrix, values[index], found.row(index));
      orthonormalise(found, index);
    }
    if (!is_eigenvector(matrix, values[index], found.row(index))) return std::nullopt;
  }
  return found;
}

}  // namespace eegsweep::kernels::cpu
