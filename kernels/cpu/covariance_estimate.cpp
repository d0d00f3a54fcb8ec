#include <algorithm>
#include <numeric>

#include "kernels/cpu/algebra/eigenpairs.hpp"
#include "kernels/cpu/algebra/products.hpp"
#include "kernels/cpu/riemann.hpp"

namespace eegsweep::kernels::cpu {
namespace {

// `centred` is samples x channels. `squares` sums the covariance's squared entries, and `level` is the mean
// of its diagonal.
double shrinkage_of(const Matrix& centred, double squares, double level, CovarianceEstimator estimator) {
  const auto samples = static_cast<double>(centred.rows()), channels = static_cast<double>(centred.columns());
  const double spread = squares - channels * level * level;
  if (estimator == CovarianceEstimator::sample || !(spread > 0)) return 0;
  if (estimator == CovarianceEstimator::oas)
    return std::min(1.0, (squares + channels * channels * level * level) / ((samples + 1) * spread));
  double fourth_powers = 0;
  for (std::size_t time = 0; time < centred.rows(); ++time) {
    const auto values = centred.row(time);
    const double power = std::transform_reduce(values.begin(), values.end(), values.begin(), 0.0);
    fourth_powers += power * power;
  }
  return std::clamp((fourth_powers / samples - squares) / (samples * spread), 0.0, 1.0);
}

}  // namespace

Matrix estimate_covariance(const Matrix& window, CovarianceEstimator estimator) {
  const std::size_t channels = window.rows();
  const auto samples = static_cast<double>(window.columns());
  Matrix centred = algebra::transposed(window);
  const algebra::Rows times = algebra::rows_of(centred);
  const Matrix means = algebra::row_means({&times, 1}, channels);
  for (std::size_t time = 0; time < centred.rows(); ++time) {
    for (std::size_t channel = 0; channel < channels; ++channel) centred(time, channel) -= means(0, channel);
  }
  const Matrix scatter = algebra::symmetric_product(centred, centred);
  double level = 0;
  for (std::size_t channel = 0; channel < channels; ++channel) level += scatter(channel, channel);
  level /= samples * static_cast<double>(channels);
  const double shrinkage =
      shrinkage_of(centred, algebra::inner_product(scatter, scatter) / (samples * samples), level, estimator);
  Matrix covariance(channels, channels);
  for (std::size_t channel = 0; channel < channels; ++channel)
    covariance(channel, channel) = shrinkage * level;
  algebra::add_multiple(covariance, (1 - shrinkage) / samples, scatter);
  return covariance;
}

std::optional<Invertible> with_inverse(Matrix covariance) {
  const algebra::Eigenpairs pairs = algebra::eigenpairs(covariance);
  if (pairs.rank() < covariance.rows()) return std::nullopt;
  return Invertible{std::move(covariance), pairs.mapped([](double value) { return 1 / value; })};
}

}  // namespace eegsweep::kernels::cpu
