#include "host/signal/prototype.hpp"

#include <cmath>
#include <numbers>
#include <utility>

namespace eegsweep {
namespace {

using Complex = std::complex<double>;

Complex bilinear(Complex root) { return (1.0 + root) / (1.0 - root); }

// The two z-plane images of a prototype root, the one of higher frequency first.
std::pair<Complex, Complex> move_to_band(Complex root, double low, double high) {
  const Complex half = root * (high - low) / 2.0;
  const Complex spread = std::sqrt(half * half - low * high);
  const Complex outer = std::abs(half + spread) > std::abs(half - spread) ? half + spread : half - spread;
  return {bilinear(outer), bilinear(low * high / outer)};
}

kernels::Biquad conjugate_section(Complex zero, Complex pole) {
  return {1, -2 * zero.real(), 1, -2 * pole.real(), std::norm(pole)};
}

}  // namespace

std::vector<kernels::Biquad> band_pass_sections(std::span<const PrototypeRoots> prototype, double low_hz,
                                                double high_hz, double rate, double centre_gain) {
  const double low = std::tan(std::numbers::pi * low_hz / rate);
  const double high = std::tan(std::numbers::pi * high_hz / rate);
  std::vector<kernels::Biquad> sections;
  for (const PrototypeRoots& roots : prototype) {
    const auto [upper_pole, lower_pole] = move_to_band(roots.pole, low, high);
    if (roots.pole.imag() == 0) {
      sections.push_back({1, 0, -1, -(upper_pole + lower_pole).real(), (upper_pole * lower_pole).real()});
      continue;
    }
    const auto [upper_zero, lower_zero] = roots.zero_frequency == 0
                                              ? std::pair<Complex, Complex>(-1, 1)
                                              : move_to_band({0, roots.zero_frequency}, low, high);
    sections.push_back(conjugate_section(upper_zero, upper_pole));
    sections.push_back(conjugate_section(lower_zero, lower_pole));
  }

  const Complex delay = 1.0 / bilinear({0, std::sqrt(low * high)});
  for (kernels::Biquad& section : sections) {
    const double scale = centre_gain * std::abs((1.0 + (section.a1 + section.a2 * delay) * delay) /
                                                (section.b0 + (section.b1 + section.b2 * delay) * delay));
    section.b0 *= scale;
    section.b1 *= scale;
    section.b2 *= scale;
  }
  return sections;
}

}  // namespace eegsweep
