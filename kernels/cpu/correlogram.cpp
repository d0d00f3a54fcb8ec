// Correlation is linear in the reference. So one complex transform serves two references, and a trial is
// taken out of a class's mean by subtracting its spectrum.
#include "kernels/cpu/correlogram.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/correlogram.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Vector = hn::Vec<Tag>;
constexpr std::size_t lanes = hn::MaxLanes(Tag());

// The conjugate of the signals times the references, whose forward transform is the correlation.
void multiply_spectra(const Matrix& signals, const Matrix& references, const Omission& omission,
                      Matrix& products) {
  const Tag tag;
  const double *signal = signals.data(), *reference = references.data();
  const double* omitted = omission.spectrum != nullptr ? omission.spectrum->data() : nullptr;
  const Vector from_real = hn::Set(tag, omission.reference == 0 ? omission.share : 0);
  const Vector from_imaginary = hn::Set(tag, omission.reference == 0 ? 0 : omission.share);
  double* product = products.data();
  for (std::size_t row = 0, end = signals.rows() * fourier_columns; row < end; row += fourier_columns) {
    for (std::size_t at = row; at < row + fourier_signals; at += lanes) {
      const std::size_t other = at + fourier_signals;
      Vector real = hn::Load(tag, reference + at), imaginary = hn::Load(tag, reference + other);
      if (omitted != nullptr) {
        const Vector own_real = hn::Load(tag, omitted + at), own_imaginary = hn::Load(tag, omitted + other);
        real = hn::MulAdd(from_imaginary, own_imaginary, hn::NegMulAdd(from_real, own_real, real));
        imaginary =
            hn::NegMulAdd(from_imaginary, own_real, hn::NegMulAdd(from_real, own_imaginary, imaginary));
      }
      const Vector cosine = hn::Load(tag, signal + at), sine = hn::Load(tag, signal + other);
      hn::Store(hn::MulAdd(cosine, real, sine * imaginary), tag, product + at);
      hn::Store(hn::NegMulAdd(sine, real, cosine * imaginary), tag, product + other);
    }
  }
}

// Given the means in the first row, fills in the sums of the deviations' powers, and the extremes.
void sum_powers(const Matrix& lags, std::span<const std::size_t> rows, Matrix& sums) {
  const Tag tag;
  constexpr std::size_t together = 2;
  for (std::size_t column = 0; column < fourier_columns; column += together * lanes) {
    const double* values = lags.data() + column;
    Vector means[together], totals[5][together];
    for (std::size_t part = 0; part < together; ++part) {
      means[part] = hn::Load(tag, sums.data(0) + column + part * lanes);
      totals[0][part] = totals[1][part] = totals[2][part] = hn::Zero(tag);
      totals[3][part] = totals[4][part] = hn::Load(tag, values + rows[0] * fourier_columns + part * lanes);
    }
    for (const std::size_t row : rows) {
      for (std::size_t part = 0; part < together; ++part) {
        const Vector value = hn::Load(tag, values + row * fourier_columns + part * lanes);
        const Vector deviation = value - means[part], square = deviation * deviation;
        totals[0][part] = totals[0][part] + square;
        totals[1][part] = hn::MulAdd(square, deviation, totals[1][part]);
        totals[2][part] = hn::MulAdd(square, square, totals[2][part]);
        totals[3][part] = hn::Max(totals[3][part], value);
        totals[4][part] = hn::Min(totals[4][part], value);
      }
    }
    for (std::size_t total = 0; total < 5; ++total) {
      for (std::size_t part = 0; part < together; ++part)
        hn::Store(totals[total][part], tag, sums.data(total + 1) + column + part * lanes);
    }
  }
}

}  // namespace
}  // namespace eegsweep::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu {

HWY_EXPORT(multiply_spectra);
HWY_EXPORT(sum_powers);

Correlator::Correlator(std::size_t samples) : samples_(samples), fourier_(fourier_length(2 * samples - 1)) {
  for (std::size_t lag = 0; lag < fourier_.length(); ++lag) {
    if (lag < samples || lag + samples > fourier_.length()) lag_rows_.push_back(fourier_.rows()[lag]);
  }
  std::ranges::sort(lag_rows_);
}

Matrix Correlator::spectrum(std::span<const double* const> signals) const {
  Matrix bins = fourier_.spectrum(signals, samples_);
  for (std::size_t column = 0; column < signals.size(); ++column) {
    double magnitudes = 0;
    for (std::size_t time = 0; signals[column] != nullptr && time < samples_; ++time)
      magnitudes += std::abs(signals[column][time]);
    if (std::abs(bins(0, column)) < 1e-10 * magnitudes) bins(0, column) = 0;
  }
  return bins;
}

Matrix Correlator::statistics(const Matrix& signals, const Matrix& references, const Omission& omission,
                              Matrix& scratch) const {
  HWY_DYNAMIC_DISPATCH(multiply_spectra)(signals, references, omission, scratch);
  // The transform leaves each lag `length` times too large, and its first bin is the sum of the lags.
  const auto length = static_cast<double>(fourier_.length()), lags = static_cast<double>(lag_rows_.size());
  Matrix found(correlogram_statistics.size(), fourier_columns);
  for (std::size_t column = 0; column < fourier_columns; ++column)
    found(0, column) = scratch(0, column) * length / lags;
  fourier_.transform(scratch);
  HWY_DYNAMIC_DISPATCH(sum_powers)(scratch, lag_rows_, found);
  for (std::size_t column = 0; column < fourier_columns; ++column) {
    const double scale =
        1 / (length * (column / fourier_signals == omission.reference ? 1 - omission.share : 1));
    const double variance = found(1, column) / lags, deviation = std::sqrt(variance);
    const bool is_flat = variance < 1e-150;  // its square would underflow
    found(1, column) = deviation;
    found(2, column) = is_flat ? 0 : found(2, column) / (lags * variance * deviation);
    found(3, column) = is_flat ? 0 : found(3, column) / (lags * variance * variance) - 3;
    for (const std::size_t row : {0, 1, 4, 5}) found(row, column) *= scale;
  }
  return found;
}

}  // namespace eegsweep::kernels::cpu
#endif
