// Fourier transforms of several signals at once. A block has a row for each sample or bin, which holds the
// real parts of `fourier_signals` signals and then their imaginary parts. The signals never mix.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu {

inline constexpr std::size_t fourier_signals = padded(1), fourier_columns = 2 * fourier_signals;

// Whether it has no prime factor above 5.
bool is_fourier_length(std::size_t length);
// A fast one, of at least so many samples.
std::size_t fourier_length(std::size_t least);

class Fourier {
 public:
  explicit Fourier(std::size_t length);

  std::size_t length() const { return rows_.size(); }
  Matrix block() const { return {length(), fourier_columns}; }

  // In place, with exp(-2 pi i k t / length). Bin k ends up in row `rows()[k]`.
  void transform(Matrix& block) const;
  const std::vector<std::size_t>& rows() const { return rows_; }

  // With its bins in order. There is a signal for each of the first columns, which is padded with zeros; a
  // null one is all zeros.
  Matrix spectrum(std::span<const double* const> signals, std::size_t samples) const;

 private:
  std::vector<std::size_t> radices_, rows_;
  std::vector<double> roots_;  // cosine and minus sine of each step round the circle
};

}  // namespace eegsweep::kernels::cpu
