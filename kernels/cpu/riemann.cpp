// Newton's method for the Riemannian mean. Each step decomposes every covariance, which is the main cost;
// given those decompositions, a product with the Hessian is a few matrix products, so conjugate gradients
// find the step. The last decompositions also give the tangent vectors.
#include "kernels/cpu/riemann.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "kernels/cpu/algebra/eigenpairs.hpp"
#include "kernels/cpu/algebra/products.hpp"
#include "kernels/cpu/algebra/triangle.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep::kernels::cpu {
namespace {

using namespace algebra;
using Covariances = std::span<const Invertible* const>;

constexpr double gradient_tolerance = 1e-8;
// Rounding hides smaller gradients where covariances are nearly singular.
constexpr double stalled_tolerance = 1e-5;
constexpr int most_passes = 50;

double root(double value) { return std::sqrt(value); }
double inverse_root(double value) { return 1 / std::sqrt(value); }
double logarithm(double value) { return std::log(value); }
double exponential(double value) { return std::exp(value); }

// sideᵀ middle side
Matrix sandwich(const Matrix& side, const Matrix& middle) {
  return symmetric_product(side, product(middle, side));
}

Eigenpairs positive_pairs(Matrix matrix) {
  Eigenpairs pairs = eigenpairs(std::move(matrix));
  if (!(pairs.values.back() > 0)) throw Unsolvable("a covariance is too near singular for the tangent space");
  return pairs;
}

void write_upper_triangle(const Matrix& matrix, double* vector) {
  for (std::size_t row = 0; row < matrix.rows(); ++row) {
    *vector++ = matrix(row, row);
    for (std::size_t column = row + 1; column < matrix.rows(); ++column)
      *vector++ = std::numbers::sqrt2 * matrix(row, column);
  }
}

// Midway between the arithmetic and harmonic means, which lie on either side of the Riemannian one.
Matrix first_guess(Covariances covariances) {
  const std::size_t size = covariances[0]->matrix.rows();
  const double share = 1 / static_cast<double>(covariances.size());
  Matrix mean(size, size), mean_inverse(size, size);
  for (const Invertible* covariance : covariances) {
    add_multiple(mean, share, covariance->matrix);
    add_multiple(mean_inverse, share, covariance->inverse);
  }
  const Matrix half = positive_pairs(mean).mapped(root);
  return sandwich(half, positive_pairs(sandwich(half, mean_inverse)).mapped(inverse_root));
}

// The covariances as seen from a guess at their mean.
struct View {
  View(Covariances covariances, const Matrix& guess)
      : centre(positive_pairs(guess)),
        space{centre.mapped(inverse_root), Matrix(covariances.size(), triangle_size(guess.rows()))},
        descent(guess.rows(), guess.rows()) {
    for (const Invertible* covariance : covariances) {
      whitened.push_back(positive_pairs(sandwich(space.whitener, covariance->matrix)));
      const Matrix tangent = whitened.back().mapped(logarithm);
      write_upper_triangle(tangent, space.vectors.data(whitened.size() - 1));
      add_multiple(descent, 1 / static_cast<double>(covariances.size()), tangent);
    }
    slope = std::sqrt(inner_product(descent, descent));
  }

  Eigenpairs centre;
  TangentSpace space;
  std::vector<Eigenpairs> whitened;
  Matrix descent;  // minus the gradient
  double slope;
};

// In a whitened covariance's eigenvectors, its Hessian scales entry (i, j) by h / tanh h, where h is half the
// logarithm of the ratio of eigenvalues i and j.
Matrix curvatures(const std::vector<double>& values) {
  std::vector<double> logarithms(values.size());
  std::ranges::transform(values, logarithms.begin(), logarithm);
  Matrix factors(1, triangle_size(values.size()));
  double* factor = factors.data();
  for (std::size_t row = 0; row < values.size(); ++row) {
    for (std::size_t column = 0; column <= row; ++column) {
      const double half = (logarithms[column] - logarithms[row]) / 2;
      *factor++ = half < 1e-4 ? 1 : half * (values[column] + values[row]) / (values[column] - values[row]);
    }
  }
  return factors;
}

Matrix times_hessian(const View& view, const std::vector<Matrix>& factors, const Matrix& direction) {
  Matrix sum(direction.rows(), direction.rows());
  for (std::size_t index = 0; index < factors.size(); ++index) {
    const Matrix& vectors = view.whitened[index].vectors;
    Matrix turned = sandwich(transposed(vectors), direction);
    const double* factor = factors[index].data();
    for (std::size_t row = 0; row < turned.rows(); ++row) {
      for (std::size_t column = 0; column <= row; ++column)
        turned(column, row) = turned(row, column) *= *factor++;
    }
    add_multiple(sum, 1 / static_cast<double>(factors.size()), sandwich(vectors, turned));
  }
  return sum;
}

// It is no more exact than Newton's own error warrants.
Matrix newton_step(const View& view) {
  std::vector<Matrix> factors;
  for (const Eigenpairs& pairs : view.whitened) factors.push_back(curvatures(pairs.values));
  const double enough = std::max(view.slope * std::min(0.01, 0.001 * view.slope), gradient_tolerance / 2);
  Matrix step(view.descent.rows(), view.descent.rows()), residual = view.descent, direction = residual;
  double squares = view.slope * view.slope;
  for (int iteration = 0; iteration < 20 && squares > enough * enough; ++iteration) {
    const Matrix image = times_hessian(view, factors, direction);
    const double length = squares / inner_product(direction, image), before = squares;
    add_multiple(step, length, direction);
    add_multiple(residual, -length, image);
    squares = inner_product(residual, residual);
    Matrix next = residual;
    add_multiple(next, squares / before, direction);
    direction = std::move(next);
  }
  return step;
}

}  // namespace

TangentSpace tangent_space(Covariances covariances) {
  std::optional<View> view(std::in_place, covariances, first_guess(covariances));
  for (int passes = 1; view->slope > gradient_tolerance;) {
    Eigenpairs step = eigenpairs(newton_step(*view));
    const Matrix half = view->centre.mapped(root);
    const double before = view->slope;
    do {
      if (++passes > most_passes) throw Unsolvable("the Riemannian mean did not converge");
      view.emplace(covariances, sandwich(half, step.mapped(exponential)));
      if (view->slope > before / 2 && view->slope < stalled_tolerance) return std::move(view->space);
      for (double& value : step.values) value /= 2;
    } while (!(view->slope < before));
  }
  return std::move(view->space);
}

void write_tangent_vector(const Matrix& whitener, const Matrix& covariance, double* vector) {
  write_upper_triangle(positive_pairs(sandwich(whitener, covariance)).mapped(logarithm), vector);
}

}  // namespace eegsweep::kernels::cpu
