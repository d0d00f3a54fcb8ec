// An analogue low-pass prototype, moved to the band, then to the z-plane by the bilinear transform.
#include "host/signal/elliptic.hpp"

#include <boost/math/special_functions/ellint_rf.hpp>
#include <boost/math/special_functions/jacobi_elliptic.hpp>

#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

namespace eegsweep {
namespace {

using Complex = std::complex<double>;
using boost::math::ellint_rf;
using boost::math::jacobi_elliptic;
constexpr double pi = std::numbers::pi;

// The complete elliptic integral K, from 1 - k^2, which keeps its digits when k is near 1.
double quarter_period(double complement) { return ellint_rf(0.0, complement, 1.0); }

// Solves the degree equation for the selectivity k through its nome and theta series.
double selectivity(double discrimination_squared, int order) {
  const double ratio = quarter_period(discrimination_squared) / quarter_period(1 - discrimination_squared);
  const double nome = std::exp(-pi * ratio / order);
  double numerator = 1, denominator = 1;
  for (int term = 1; term < 64; ++term) {
    numerator += std::pow(nome, term * (term + 1));
    denominator += 2 * std::pow(nome, term * term);
  }
  return std::min(4 * std::sqrt(nome) * std::pow(numerator / denominator, 2), 1 - 1e-15);
}

// One of each conjugate pair. An odd order's real pole has its zero at infinity, given as 0.
struct PrototypeRoots {
  Complex pole;
  double zero_frequency;
};

std::vector<PrototypeRoots> prototype(const BandPass& band) {
  const double ripple = std::expm1(band.ripple_db * std::numbers::ln10 / 10);
  const double discrimination_squared = ripple / std::expm1(band.stop_db * std::numbers::ln10 / 10);
  const double modulus = selectivity(discrimination_squared, band.order);
  const double complement = (1 - modulus) * (1 + modulus);
  const double step = quarter_period(complement) / band.order;

  const double sine_squared = 1 / (1 + ripple), cosine_squared = ripple / (1 + ripple);
  const double integral =
      std::sqrt(sine_squared) *
      ellint_rf(cosine_squared, cosine_squared + discrimination_squared * sine_squared, 1.0);
  double offset_cn = 0, offset_dn = 0;
  const double offset_sn =
      jacobi_elliptic(std::sqrt(complement), step * integral / quarter_period(1 - discrimination_squared),
                      &offset_cn, &offset_dn);

  std::vector<PrototypeRoots> roots;
  for (int index = 1 - band.order % 2; index < band.order; index += 2) {
    double cn = 0, dn = 0;
    const double sn = jacobi_elliptic(modulus, index * step, &cn, &dn);
    const Complex pole =
        Complex(-cn * dn * offset_sn * offset_cn, sn * offset_dn) / (1 - std::pow(dn * offset_sn, 2));
    roots.push_back({pole, index == 0 ? 0 : 1 / (modulus * sn)});
  }
  return roots;
}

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

std::vector<kernels::Biquad> design_elliptic(const BandPass& band, double rate) {
  const double low = std::tan(pi * band.low / rate), high = std::tan(pi * band.high / rate);
  std::vector<kernels::Biquad> sections;
  for (const PrototypeRoots& roots : prototype(band)) {
    const auto [upper_pole, lower_pole] = move_to_band(roots.pole, low, high);
    if (roots.zero_frequency == 0) {
      sections.push_back({1, 0, -1, -(upper_pole + lower_pole).real(), (upper_pole * lower_pole).real()});
      continue;
    }
    const auto [upper_zero, lower_zero] = move_to_band({0, roots.zero_frequency}, low, high);
    sections.push_back(conjugate_section(upper_zero, upper_pole));
    sections.push_back(conjugate_section(lower_zero, lower_pole));
  }

  // The band's centre is the prototype's zero frequency, where an even order is at the bottom of its ripple.
  const Complex delay = 1.0 / bilinear({0, std::sqrt(low * high)});
  const double centre_gain = band.order % 2 == 0 ? std::pow(10, -band.ripple_db / 20 / band.order) : 1;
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
