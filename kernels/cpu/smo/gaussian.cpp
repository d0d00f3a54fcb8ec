#include "kernels/cpu/smo/gaussian.hpp"

#include <array>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/smo/gaussian.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::smo::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class Real>
using Vector = hn::Vec<hn::ScalableTag<Real>>;

// Vectors in flight at once, to hide the latency of the polynomial.
constexpr std::size_t tile = 4;

// (1 - 2^-r) / r on [-1/2, 1/2], interpolated at Chebyshev nodes, highest power first. The relative errors
// are 1.3e-8 and 1.5e-15.
template <class Real>
constexpr auto series() {
  if constexpr (sizeof(Real) == sizeof(float)) {
    return std::array{-1.5453163e-4F, 1.3390863e-3F,  -9.6180826e-3F,
                      5.5503571e-2F,  -2.4022651e-1F, 6.9314719e-1F};
  } else {
    return std::array{-7.070977866508138e-9, 1.0205905413765595e-7,  -1.3215451633221434e-6,
                      1.5252672924850737e-5, -1.5403530424776529e-4, 1.3333558200794592e-3,
                      -9.618129107618665e-3, 5.550410866465167e-2,   -2.4022650695910075e-1,
                      6.931471805599462e-1};
  }
}

// 1 - 2^-t, for t >= 0. With t = n + r and n whole, that is (1 - 2^-n) + 2^-n (1 - 2^-r).
template <class Real>
HWY_INLINE Vector<Real> one_minus_exp2(Vector<Real> t) {
  const hn::ScalableTag<Real> d;
  const hn::RebindToUnsigned<decltype(d)> bits;
  constexpr int mantissa = std::numeric_limits<Real>::digits - 1;
  constexpr auto coefficients = series<Real>();
  // Subtracting t from this rounds it, and leaves the biased exponent of 2^-n in the lowest bits.
  const auto rounder =
      hn::Set(d, static_cast<Real>((3ULL << (mantissa - 1)) + std::numeric_limits<Real>::max_exponent - 1));
  const auto clamped = hn::Min(t, hn::Set(d, Real{64}));
  const auto rounded = hn::Sub(rounder, clamped);
  const auto r = hn::Add(clamped, hn::Sub(rounded, rounder));
  // Horner's rule in r^2, over pairs of terms, has half the latency of the plain rule.
  const auto square = hn::Mul(r, r);
  auto sum = hn::MulAdd(r, hn::Set(d, coefficients[0]), hn::Set(d, coefficients[1]));
  for (std::size_t k = 2; k < coefficients.size(); k += 2) {
    sum =
        hn::MulAdd(sum, square, hn::MulAdd(r, hn::Set(d, coefficients[k]), hn::Set(d, coefficients[k + 1])));
  }
  const auto whole = hn::BitCast(d, hn::ShiftLeft<mantissa>(hn::BitCast(bits, rounded)));
  return hn::MulAdd(hn::Mul(whole, r), sum, hn::Sub(hn::Set(d, Real{1}), whole));
}

// D between one centre and `Count` vectors of points, from point `first` on.
template <class Real, std::size_t Count>
HWY_INLINE void dissimilarities(const Cloud<Real>& points, std::size_t first, const Cloud<Real>& centres,
                                std::size_t centre, Vector<Real> (&values)[Count]) {
  const hn::ScalableTag<Real> d;
  for (auto& value : values) value = hn::Zero(d);
  for (std::size_t feature = 0; feature < points.features(); ++feature) {
    const auto origin = hn::Set(d, centres.data(feature)[centre]);
    for (std::size_t k = 0; k < Count; ++k) {
      const auto difference = hn::Sub(origin, hn::Load(d, points.data(feature) + first + k * hn::Lanes(d)));
      values[k] = hn::MulAdd(difference, difference, values[k]);
    }
  }
  for (auto& value : values) value = one_minus_exp2<Real>(value);
}

// Each `_tiles` function does as many tiles as fit from point `first` on, and returns where it stopped.
template <std::size_t Count, class Real>
HWY_INLINE std::size_t row_tiles(const Cloud<Real>& points, std::size_t first, std::size_t centre,
                                 Real* HWY_RESTRICT row) {
  const hn::ScalableTag<Real> d;
  const std::size_t lanes = hn::Lanes(d);
  for (; first + (Count - 1) * lanes < points.size(); first += Count * lanes) {
    Vector<Real> values[Count];
    dissimilarities(points, first, points, centre, values);
    for (std::size_t k = 0; k < Count; ++k) hn::Store(values[k], d, row + first + k * lanes);
  }
  return first;
}

template <std::size_t Count>
HWY_INLINE std::size_t sum_tiles(const Cloud<double>& points, std::size_t first, const Cloud<double>& centres,
                                 std::span<const Term> terms, double* HWY_RESTRICT sums) {
  const hn::ScalableTag<double> d;
  const std::size_t lanes = hn::Lanes(d);
  for (; first + (Count - 1) * lanes < points.size(); first += Count * lanes) {
    for (const Term& term : terms) {
      Vector<double> values[Count];
      dissimilarities(points, first, centres, term.centre, values);
      for (std::size_t k = 0; k < Count; ++k) {
        double* sum = sums + first + k * lanes;
        hn::Store(hn::MulAdd(values[k], hn::Set(d, term.weight), hn::Load(d, sum)), d, sum);
      }
    }
  }
  return first;
}

void single_row(const Cloud<float>& points, std::size_t centre, float* row) {
  row_tiles<1>(points, row_tiles<tile>(points, 0, centre, row), centre, row);
}

void double_row(const Cloud<double>& points, std::size_t centre, double* row) {
  row_tiles<1>(points, row_tiles<tile>(points, 0, centre, row), centre, row);
}

void sum_terms(const Cloud<double>& points, const Cloud<double>& centres, std::span<const Term> terms,
               double* sums) {
  sum_tiles<1>(points, sum_tiles<tile>(points, 0, centres, terms, sums), centres, terms, sums);
}

}  // namespace eegsweep::kernels::cpu::smo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu::smo {

HWY_EXPORT(single_row);
HWY_EXPORT(double_row);
HWY_EXPORT(sum_terms);

void dissimilarity_row(const Cloud<float>& points, std::size_t centre, float* row) {
  HWY_DYNAMIC_DISPATCH(single_row)(points, centre, row);
}

void dissimilarity_row(const Cloud<double>& points, std::size_t centre, double* row) {
  HWY_DYNAMIC_DISPATCH(double_row)(points, centre, row);
}

void add_terms(const Cloud<double>& points, const Cloud<double>& centres, std::span<const Term> terms,
               double* sums) {
  HWY_DYNAMIC_DISPATCH(sum_terms)(points, centres, terms, sums);
}

}  // namespace eegsweep::kernels::cpu::smo
#endif
