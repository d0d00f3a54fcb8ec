// A Gaussian process over bundles. A bundle's score is a sum of normal effects, one for each trait that it
// has, and noise. Bundles are thus alike as far as they share traits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "host/plan/bundles.hpp"

namespace eegsweep {

class Traits {
 public:
  Traits(const Sweep& sweep, const Bundles& bundles);

  std::size_t size() const { return variances_.size(); }
  std::span<const std::uint32_t> of(std::size_t bundle) const {
    return std::span(traits_).subspan(starts_[bundle], starts_[bundle + 1] - starts_[bundle]);
  }
  // Of its effect before anything is seen, where that of the noise is 1.
  double variance(std::uint32_t trait) const { return variances_[trait]; }

 private:
  std::vector<std::uint32_t> traits_;
  std::vector<std::size_t> starts_ = {0};
  std::vector<double> variances_;
};

// The posterior mean, given the scores of some bundles.
class Effects {
 public:
  Effects(const Traits& traits, std::span<const Share> seen, std::span<const double> scores);

  double predict(std::size_t bundle) const;
  // The standard deviation that makes the scores likeliest.
  double noise() const { return noise_; }

 private:
  void spread(std::span<const Share> seen, std::span<const double> weights);

  const Traits& traits_;
  std::vector<double> effects_;
  double mean_ = 0, noise_ = 0;
};

}  // namespace eegsweep
