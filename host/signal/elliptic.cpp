#include "host/signal/elliptic.hpp"

#include <boost/math/special_functions/ellint_rf.hpp>
#include <boost/math/special_functions/jacobi_elliptic.hpp>

#include <cmath>
#include <complex>
#include <numbers>

#include "host/signal/prototype.hpp"

namespace eegsweep {
namespace {

using boost::math::ellint_rf;
using boost::math::jacobi_elliptic;

// The complete elliptic integral K, from 1 - k^2, which keeps its digits when k is near 1.
double quarter_period(double complement) { return ellint_rf(0.0, complement, 1.0); }

// Solves the degree equation for the selectivity k through its nome and theta series.
double selectivity(double discrimination_squared, int order) {
  const double ratio = quarter_period(discrimination_squared) / quarter_period(1 - discrimination_squared);
  const double nome = std::exp(-std::numbers::pi * ratio / order);
  double numerator = 1, denominator = 1;
  for (int term = 1; term < 64; ++term) {
    numerator += std::pow(nome, term * (term + 1));
    denominator += 2 * std::pow(nome, term * term);
  }
  return std::min(4 * std::sqrt(nome) * std::pow(numerator / denominator, 2), 1 - 1e-15);
}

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
    const std::complex<double> pole =
        std::complex(-cn * dn * offset_sn * offset_cn, sn * offset_dn) / (1 - std::pow(dn * offset_sn, 2));
    roots.push_back({pole, index == 0 ? 0 : 1 / (modulus * sn)});
  }
  return roots;
}

}  // namespace

std::vector<kernels::Biquad> design_elliptic(const BandPass& band, double rate) {
  // An even order is at the bottom of its ripple at the prototype's zero frequency.
  const double centre_gain = band.order % 2 == 0 ? std::pow(10, -band.ripple_db / 20 / band.order) : 1;
  return band_pass_sections(prototype(band), band.low, band.high, rate, centre_gain);
}

}  // namespace eegsweep
