#include "kernels/cpu/explicit_svm/margin_basis.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace eegsweep::kernels::cpu::explicit_svm {
namespace {

// Ratios of the squared length of a rest to that of the whole.
constexpr std::array another_pass_below{1e-2, 1e-18, 1e-32, 1e-46, 1e-60};

// The rounding error to expect in rest . original. It is taken coordinate by coordinate, because monomials
// differ in size by more than the precision, and a rest in the small ones is real.
double rounding_along(const Vector& rest, const Vector& original) {
  double sum = 0;
  for (std::size_t index = 0; index < rest.size(); ++index) sum += std::abs(rest[index] * original[index]);
  return 2e-15 * sum;
}

}  // namespace

MarginBasis::MarginBasis(std::size_t dimension, std::size_t most_rows)
    : orthonormal_(std::min(dimension, most_rows - 1), dimension),
      triangle_(orthonormal_.rows(), orthonormal_.rows()),
      leftovers_(orthonormal_.rows()) {
  rows_.reserve(orthonormal_.rows() + 1);
}

// Gram-Schmidt. The more digits cancel, the more passes it takes: a rest in the small coordinates is of
// use only if its error in the large ones is far smaller still.
double MarginBasis::orthogonalise(Vector& vector, std::span<double> coordinates) {
  dot_rows(orthonormal_, vector.data(), coordinates);
  if (edges() == orthonormal_.columns()) {
    std::ranges::fill(vector, 0);
    return 0;
  }
  original_ = vector;
  const double whole = dot(vector, vector);
  subtract_rows(orthonormal_, coordinates, vector.data());
  double rest = dot(vector, vector);
  if (rest >= another_pass_below.front() * whole) return rest;
  const std::span leftovers(leftovers_.data(), edges());
  for (const double cancelled : another_pass_below) {
    if (rest >= cancelled * whole) break;
    dot_rows(orthonormal_, vector.data(), leftovers);
    subtract_rows(orthonormal_, leftovers, vector.data());
    for (std::size_t edge = 0; edge < edges(); ++edge) coordinates[edge] += leftovers[edge];
    rest = dot(vector, vector);
  }
  if (rest > rounding_along(vector, original_)) return rest;
  std::ranges::fill(vector, 0);
  return 0;
}

bool MarginBasis::add(std::size_t row, Vector& edge) {
  const std::size_t last = edges();
  if (last == orthonormal_.rows()) return false;
  const double length = std::sqrt(orthogonalise(edge, triangle_.row(last).first(last)));
  if (length == 0) return false;
  triangle_(last, last) = length;
  std::ranges::transform(edge, orthonormal_.data(last),
                         [inverse = 1 / length](double value) { return value * inverse; });
  rows_.push_back(row);
  return true;
}

const double* MarginBasis::remove(std::size_t position) {
  const std::size_t kept = edges() - 1;
  if (position == 0) {
    // The second row becomes the anchor: the first edge is subtracted from the others, and goes.
    for (std::size_t edge = 1; edge <= kept; ++edge) triangle_(edge, 0) -= triangle_(0, 0);
  }
  const std::size_t gap = position == 0 ? 0 : position - 1;
  std::copy(triangle_.data(gap + 1), triangle_.data(kept + 1), triangle_.data(gap));
  for (std::size_t pivot = gap; pivot < kept; ++pivot) {
    const double diagonal = triangle_(pivot, pivot);
    const double beyond = triangle_(pivot, pivot + 1);
    const double length = std::sqrt(diagonal * diagonal + beyond * beyond);
    const double cosine = diagonal / length;
    const double sine = beyond / length;
    for (std::size_t edge = pivot; edge < kept; ++edge) {
      double* pair = triangle_.data(edge) + pivot;
      const double first = pair[0];
      pair[0] = cosine * first + sine * pair[1];
      pair[1] = cosine * pair[1] - sine * first;
    }
    rotate_rows(orthonormal_, pivot, cosine, sine);
  }
  rows_.erase(rows_.begin() + static_cast<std::ptrdiff_t>(position));
  return orthonormal_.data(kept);
}

double MarginBasis::decompose(Vector& vector, std::span<double> coefficients) {
  const double rest = orthogonalise(vector, coefficients);
  for (std::size_t edge = edges(); edge-- > 0;) {
    const double* coordinates = triangle_.data(edge);
    const double coefficient = coefficients[edge] /= coordinates[edge];
    for (std::size_t row = 0; row < edge; ++row) coefficients[row] -= coefficient * coordinates[row];
  }
  return rest;
}

void MarginBasis::correct(std::span<double> excess, Vector& weights) const {
  for (std::size_t edge = 0; edge < edges(); ++edge) {
    for (std::size_t row = 0; row < edge; ++row) excess[edge] -= triangle_(edge, row) * excess[row];
    excess[edge] /= triangle_(edge, edge);
  }
  subtract_rows(orthonormal_, excess, weights.data());
}

}  // namespace eegsweep::kernels::cpu::explicit_svm
