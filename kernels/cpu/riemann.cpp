// Newton's method for the Riemannian mean. Each step decomposes every covariance, which is the main cost;
// given those decompositions, a product with the Hessian is a few matrix products, so conjugate gradients
// find the step. The last step is so short that the tangent vectors follow it to first order.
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
// The square of a step this short is a tenth of the tolerance.
constexpr double linear_reach = 3e-5;
constexpr int most_passes = 50;

double root(double value) { return std::sqrt(value); }
double inverse_root(double value) { return 1 / std::sqrt(value); }
double logarithm(double value) { return std::log(value); }
double exponential(double value) { return std::exp(value); }
double root_of_exponential(double value) { return std::exp(value / 2); }

// sideᵀ middle side
Matrix sandwich(const Matrix& side, const Matrix& middle) {
  return symmetric_product(side, product(middle, side));
}

Eigenpairs positive(Eigenpairs pairs) {
  if (!(pairs.values.back() > 0)) throw Unsolvable("a covariance is too near singular for the tangent space");
  return pairs;
}

Eigenpairs positive_pairs(Matrix matrix) { return positive(eigenpairs(std::move(matrix))); }

// A whitened covariance is well conditioned, so its logarithm does not magnify the quick solver's errors.
Eigenpairs whitened_pairs(const Matrix& whitener, const Matrix& covariance) {
  return positive(quick_eigenpairs(sandwich(whitener, covariance)));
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

// In a whitened covariance's eigenvectors, its Hessian scales entry (i, j) by h / tanh h, where h is half the
// logarithm of the ratio of eigenvalues i and j.
Matrix curvatures(const std::vector<double>& values) {
  std::vector<double> logarithms(values.size());
  std::ranges::transform(values, logarithms.begin(), logarithm);
  Matrix factors(values.size(), values.size());
  for (std::size_t row = 0; row < values.size(); ++row) {
    for (std::size_t column = 0; column <= row; ++column) {
      const double half = (logarithms[column] - logarithms[row]) / 2;
      factors(row, column) = factors(column, row) =
          half < 1e-4 ? 1 : half * (values[column] + values[row]) / (values[column] - values[row]);
    }
  }
  return factors;
}

// The covariances as seen from a guess at their mean.
class View {
 public:
  explicit View(Covariances covariances) : covariances_(covariances), whitened_(covariances.size()) {
    move_to(first_guess(covariances));
  }

  double slope() const { return std::sqrt(inner_product(descent_, descent_)); }

  // Halves the step until the slope falls.
  void descend() {
    const double before = slope();
    // It is no more exact than Newton's own error warrants.
    Eigenpairs step =
        eigenpairs(newton_step(std::max(before * std::min(0.01, 0.001 * before), linear_reach / 3), true));
    const Matrix half = centre_.mapped(root);
    do {
      move_to(sandwich(half, step.mapped(exponential)));
      for (double& value : step.values) value /= 2;
    } while (!(slope() < before));
  }

  TangentSpace after_last_step() const {
    const Matrix step = newton_step(0.9 * gradient_tolerance, false), half = centre_.mapped(root);
    const Matrix factor = product(eigenpairs(step).mapped(root_of_exponential), half);
    TangentSpace space{positive_pairs(symmetric_product(factor, factor)).mapped(inverse_root),
                       Matrix(whitened_.size(), triangle_size(half.rows()))};
    // The factor is a root of the mean, but not the symmetric one. They differ by a rotation.
    const Matrix rotation = product(factor, space.whitener);
    for (std::size_t index = 0; index < whitened_.size(); ++index) {
      const Whitened& own = whitened_[index];
      Matrix tangent(step.rows(), step.rows());
      for (std::size_t row = 0; row < step.rows(); ++row)
        tangent(row, row) = logarithm(own.pairs.values[row]);
      add_multiple(tangent, -1, own.loss_along(step));
      write_upper_triangle(sandwich(product(own.pairs.vectors, rotation), tangent),
                           space.vectors.data(index));
    }
    return space;
  }

 private:
  struct Whitened {
    // What its logarithm loses as the guess moves, in its eigenvectors.
    Matrix loss_along(const Matrix& direction) const {
      Matrix turned = sandwich(columns, direction);
      multiply_entries(turned, factors);
      return turned;
    }

    Eigenpairs pairs;
    Matrix columns, factors;  // the vectors again, and their `curvatures`
  };

  double share() const { return 1 / static_cast<double>(whitened_.size()); }

  void move_to(const Matrix& guess) {
    if (++passes_ > most_passes) throw Unsolvable("the Riemannian mean did not converge");
    centre_ = positive_pairs(guess);
    descent_ = Matrix(guess.rows(), guess.rows());
    const Matrix whitener = centre_.mapped(inverse_root);
    for (std::size_t index = 0; index < whitened_.size(); ++index) {
      Whitened& own = whitened_[index];
      own.pairs = whitened_pairs(whitener, covariances_[index]->matrix);
      own.columns = transposed(own.pairs.vectors);
      own.factors = curvatures(own.pairs.values);
      add_multiple(descent_, share(), own.pairs.mapped(logarithm));
    }
  }

  Matrix times_hessian(const Matrix& direction) const {
    Matrix sum(direction.rows(), direction.rows());
    for (const Whitened& own : whitened_)
      add_multiple(sum, share(), sandwich(own.pairs.vectors, own.loss_along(direction)));
    return sum;
  }

  // To a residual of `enough`. Where a pass will check the step, the last iteration goes without its product:
  // it is taken to gain as much as the one before.
  Matrix newton_step(double enough, bool is_checked) const {
    Matrix step(descent_.rows(), descent_.rows()), residual = descent_, direction = residual;
    double squares = inner_product(residual, residual);
    for (int iteration = 0; iteration < 30 && squares > enough * enough; ++iteration) {
      const Matrix image = times_hessian(direction);
      const double length = squares / inner_product(direction, image), before = squares;
      add_multiple(step, length, direction);
      add_multiple(residual, -length, image);
      squares = inner_product(residual, residual);
      Matrix next = residual;
      add_multiple(next, squares / before, direction);
      direction = std::move(next);
      if (is_checked && squares * squares / before <= enough * enough) {
        add_multiple(step, length, direction);
        break;
      }
    }
    return step;
  }

  Covariances covariances_;
  std::vector<Whitened> whitened_;
  Eigenpairs centre_;
  Matrix descent_;  // minus the gradient
  int passes_ = 0;
};

}  // namespace

TangentSpace tangent_space(Covariances covariances) {
  View view(covariances);
  while (view.slope() > linear_reach) view.descend();
  return view.after_last_step();
}

void write_tangent_vector(const Matrix& whitener, const Matrix& covariance, double* vector) {
  write_upper_triangle(whitened_pairs(whitener, covariance).mapped(logarithm), vector);
}

}  // namespace eegsweep::kernels::cpu
