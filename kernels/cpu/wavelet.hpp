// The discrete wavelet transform, as PyWavelets computes it in its "symmetric" mode.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu {

// An orthogonal wavelet's low-pass decomposition filter, from which its other three follow.
using Wavelet = std::span<const double>;

const std::vector<std::string>& wavelet_names();
Wavelet wavelet_named(std::string_view name);

// The columns of each half after one step.
constexpr std::size_t wavelet_coefficients(std::size_t samples, Wavelet wavelet) {
  return (samples + wavelet.size() - 1) / 2;
}

struct WaveletHalves {
  Matrix approximation, detail;
};

// One step on each row.
WaveletHalves wavelet_step(const Matrix& signals, Wavelet wavelet);

// Undoes the step on rows of `samples`.
Matrix inverse_wavelet_step(const WaveletHalves& halves, Wavelet wavelet, std::size_t samples);

}  // namespace eegsweep::kernels::cpu
