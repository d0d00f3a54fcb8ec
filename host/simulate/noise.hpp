#pragma once

// Random processes of unit variance, one sample a call.

#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "kernels/random.hpp"

namespace eegsweep::simulate {

// A sum of four 16-bit uniforms: close to normal once filtered, and free of logarithms and cosines.
inline double white_noise(kernels::Random& random) {
  const std::uint64_t bits = random.next();
  const auto sum =
      static_cast<int>((bits & 0xffff) + (bits >> 16 & 0xffff) + (bits >> 32 & 0xffff) + (bits >> 48));
  return (sum - 2 * 0xffff) * (std::numbers::sqrt3 / 0x10000);
}

// Flat below the corner frequency and falling as 1/f^2 above it.
class LowPassNoise {
 public:
  LowPassNoise(double corner, double rate)
      : memory_(std::exp(-2 * std::numbers::pi * corner / rate)), drive_(std::sqrt(1 - memory_ * memory_)) {}

  double next(kernels::Random& random) { return value_ = memory_ * value_ + drive_ * white_noise(random); }

 private:
  double memory_, drive_, value_ = 0;
};

// Equal parts whose corners are evenly spaced in log frequency add up to about 1/f.
class PinkNoise {
 public:
  explicit PinkNoise(double rate) : parts_{{{0.3, rate}, {2, rate}, {14, rate}}} {}

  double next(kernels::Random& random) {
    double sum = 0;
    for (LowPassNoise& part : parts_) sum += part.next(random);
    return sum * std::numbers::inv_sqrt3;
  }

 private:
  std::array<LowPassNoise, 3> parts_;
};

// A damped resonator driven by white noise: a rhythm that waxes and wanes.
class RhythmNoise {
 public:
  RhythmNoise(double frequency, double bandwidth, double rate) {
    const double radius = std::exp(-std::numbers::pi * bandwidth / rate);
    first_ = 2 * radius * std::cos(2 * std::numbers::pi * frequency / rate);
    second_ = -radius * radius;
    drive_ = std::sqrt((1 + second_) * ((1 - second_) * (1 - second_) - first_ * first_) / (1 - second_));
  }

  double next(kernels::Random& random) {
    const double value = first_ * last_ + second_ * before_last_ + drive_ * white_noise(random);
    before_last_ = last_;
    return last_ = value;
  }

 private:
  double first_, second_, drive_, last_ = 0, before_last_ = 0;
};

}  // namespace eegsweep::simulate
