#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>
#include <span>
#include <utility>

namespace eegsweep::kernels {

// SplitMix64. The standard library's distributions and shuffle differ between vendors; these do not.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}
  // One of many independent streams under one seed.
  Random(std::uint64_t seed, std::uint64_t stream) : state_(mix(mix(seed + step) + stream)) {}

  std::uint64_t next() { return mix(state_ += step); }

  // In [0, bound), with a bias below bound / 2^32.
  std::uint32_t below(std::uint32_t bound) {
    return static_cast<std::uint32_t>((next() >> 32) * bound >> 32);
  }

  // In [0, 1).
  double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }

  double normal() {
    const double radius = std::sqrt(-2 * std::log(1 - uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

  template <class T>
  void shuffle(std::span<T> values) {
    for (auto count = static_cast<std::uint32_t>(values.size()); count > 1; --count) {
      std::swap(values[count - 1], values[below(count)]);
    }
  }

 private:
  static constexpr std::uint64_t step = 0x9e3779b97f4a7c15;

  static constexpr std::uint64_t mix(std::uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }

  std::uint64_t state_;
};

}  // namespace eegsweep::kernels
