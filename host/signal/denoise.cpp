#include "host/signal/denoise.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace eegsweep {
namespace {

constexpr double normal_median_size = 0.6745;  // in standard deviations

// A NaN counts as 0, since it cannot be ordered. It spoils its row anyway.
double median_size(std::span<const double> values, std::vector<double>& sizes) {
  sizes.resize(values.size());
  std::ranges::transform(values, sizes.begin(), [](double value) { return std::max(0.0, std::abs(value)); });
  const auto upper = sizes.begin() + std::ssize(sizes) / 2;
  std::ranges::nth_element(sizes, upper);
  return sizes.size() % 2 == 1 ? *upper : (*std::max_element(sizes.begin(), upper) + *upper) / 2;
}

}  // namespace

kernels::Matrix denoised(kernels::Matrix trial, kernels::cpu::Wavelet wavelet, std::size_t levels) {
  const double factor = std::sqrt(2 * std::log(static_cast<double>(trial.columns()))) / normal_median_size;
  std::vector<kernels::Matrix> details;
  std::vector<std::size_t> lengths;
  for (std::size_t level = 0; level < levels; ++level) {
    lengths.push_back(trial.columns());
    kernels::cpu::WaveletHalves halves = kernels::cpu::wavelet_step(trial, wavelet);
    trial = std::move(halves.approximation);
    details.push_back(std::move(halves.detail));
  }
  std::vector<double> sizes;
  for (std::size_t row = 0; row < trial.rows(); ++row) {
    const double threshold = factor * median_size(details[0].row(row), sizes);
    for (kernels::Matrix& detail : details) {
      for (double& value : detail.row(row))
        value = std::copysign(std::max(std::abs(value) - threshold, 0.0), value);
    }
  }
  for (std::size_t level = levels; level-- > 0;) {
    const kernels::cpu::WaveletHalves halves{std::move(trial), std::move(details[level])};
    trial = kernels::cpu::inverse_wavelet_step(halves, wavelet, lengths[level]);
  }
  return trial;
}

}  // namespace eegsweep
