#include "host/search/effects.hpp"

#include <cmath>
#include <numeric>

namespace eegsweep {
namespace {

constexpr std::size_t most_gradient_steps = 100;
constexpr double relative_misfit = 1e-4;  // squared

double dot(std::span<const double> left, std::span<const double> right) {
  return std::inner_product(left.begin(), left.end(), right.begin(), 0.0);
}

}  // namespace

// Solves (K + I) weights = scores - mean by conjugate gradients. A product with the kernel matrix K goes
// through the effects, so it takes linear time.
Effects::Effects(const Traits& traits, std::span<const Share> seen, std::span<const double> scores)
    : traits_(traits), effects_(traits.size()) {
  const auto count = static_cast<double>(scores.size());
  const double mean = std::accumulate(scores.begin(), scores.end(), 0.0) / count;
  std::vector<double> centred(scores.begin(), scores.end());
  for (double& score : centred) score -= mean;
  std::vector<double> weights(seen.size()), product(seen.size()), residual = centred, direction = centred;
  double misfit = dot(residual, residual);
  const double enough = relative_misfit * misfit;
  for (std::size_t step = 0; step < most_gradient_steps && misfit > enough; ++step) {
    spread(seen, direction);
    for (std::size_t row = 0; row < seen.size(); ++row)
      product[row] = predict(seen[row].bundle) + direction[row];
    const double length = misfit / dot(direction, product), earlier = misfit;
    for (std::size_t row = 0; row < seen.size(); ++row) {
      weights[row] += length * direction[row];
      residual[row] -= length * product[row];
    }
    misfit = dot(residual, residual);
    for (std::size_t row = 0; row < seen.size(); ++row)
      direction[row] = residual[row] + misfit / earlier * direction[row];
  }
  spread(seen, weights);
  mean_ = mean;
  noise_ = std::sqrt(std::fmax(dot(centred, weights), 0) / count);
}

void Effects::spread(std::span<const Share> seen, std::span<const double> weights) {
  for (const Share& share : seen) {
    for (const std::uint32_t trait : traits_.of(share.bundle)) effects_[trait] = 0;
  }
  for (std::size_t row = 0; row < seen.size(); ++row) {
    for (const std::uint32_t trait : traits_.of(seen[row].bundle))
      effects_[trait] += traits_.variance(trait) * weights[row];
  }
}

double Effects::predict(std::size_t bundle) const {
  double sum = mean_;
  for (const std::uint32_t trait : traits_.of(bundle)) sum += effects_[trait];
  return sum;
}

}  // namespace eegsweep
