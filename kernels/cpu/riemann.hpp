// Covariances under the affine-invariant Riemannian metric.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu {

enum class CovarianceEstimator { oas, ledoit_wolf, sample };

// Of channels x samples, after each channel has lost its mean. All are as scikit-learn's.
Matrix estimate_covariance(const Matrix& window, CovarianceEstimator estimator);

struct Invertible {
  Matrix matrix, inverse;
};

// Nothing for a covariance below full rank.
std::optional<Invertible> with_inverse(Matrix covariance);

struct TangentSpace {
  Matrix whitener;  // the mean to the power -1/2
  Matrix vectors;   // a row for each of the covariances
};

// At the covariances' mean, which is found to a gradient of 1e-8. Throws Unsolvable.
TangentSpace tangent_space(std::span<const Invertible* const> covariances);

// The upper triangle of log(whitener covariance whitener), row after row, with the entries off the diagonal
// times the root of 2. Throws Unsolvable.
void write_tangent_vector(const Matrix& whitener, const Matrix& covariance, double* vector);

}  // namespace eegsweep::kernels::cpu
