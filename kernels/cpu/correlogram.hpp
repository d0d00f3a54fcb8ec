// Statistics of the full cross-correlation of signals with references, for one block of signals at a time.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "kernels/cpu/fourier.hpp"

namespace eegsweep::kernels::cpu {

// Kurtosis is the excess. It and the skewness are 0 for a constant.
inline constexpr std::array correlogram_statistics = {"mean", "SD", "skewness", "kurtosis", "max", "min"};

// Takes a signal out of one of two references, which is a mean of which it has this share.
struct Omission {
  const Matrix* spectrum = nullptr;
  std::size_t reference = 0;
  double share = 0;
};

class Correlator {
 public:
  explicit Correlator(std::size_t samples);

  // As Fourier's. A signal whose sum is mere rounding, as a centred trial's is, gets a sum of exactly 0.
  Matrix spectrum(std::span<const double* const> signals) const;
  Matrix block() const { return fourier_.block(); }

  // Both are spectra. The signals are real; each has two references, which are the real and imaginary parts
  // of the other block. Gives statistics x the columns of that block. `scratch` is any block.
  Matrix statistics(const Matrix& signals, const Matrix& references, const Omission& omission,
                    Matrix& scratch) const;

 private:
  std::size_t samples_;
  Fourier fourier_;
  std::vector<std::size_t> lag_rows_;  // of a transformed block; the others hold padding
};

}  // namespace eegsweep::kernels::cpu
