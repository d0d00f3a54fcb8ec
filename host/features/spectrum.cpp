#include "host/features/spectrum.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "host/features/channel_features.hpp"
#include "host/features/fold_rows.hpp"
#include "host/features/kinds.hpp"

namespace eegsweep {
namespace {

using kernels::Matrix;

double bin_frequency(std::size_t bin, double rate, std::size_t points) {
  return static_cast<double>(bin) * rate / static_cast<double>(points);
}

std::vector<std::size_t> bins_in_band(const Sampling& sampling, std::size_t points) {
  const Sampling kept = with_kept_band(sampling);
  std::vector<std::size_t> bins;
  for (std::size_t bin = 0; 2 * bin <= points; ++bin) {
    const double frequency = bin_frequency(bin, kept.rate, points);
    if (frequency >= kept.low - 1e-9 && frequency <= kept.high + 1e-9) bins.push_back(bin);
  }
  return bins;
}

// They overlap by half.
std::vector<std::size_t> segment_starts(std::size_t samples, std::size_t points) {
  std::vector<std::size_t> starts = {0};
  while (starts.back() + (points + 1) / 2 + points <= samples)
    starts.push_back(starts.back() + (points + 1) / 2);
  return starts;
}

ChannelFeatures log_spectra(const WindowShape& shape, const Settings& settings) {
  const Welch welch(shape.sampling, shape.samples, settings.count("fft"));
  ChannelFeatures features{.describe = [welch](const Matrix& window) {
    Matrix power = welch.power(window);
    for (std::size_t channel = 0; channel < power.rows(); ++channel) {
      for (double& value : power.row(channel)) value = std::log(value);
    }
    return power;
  }};
  for (const double frequency : welch.frequencies())
    features.terms.push_back(fmt::format("{:.6g} Hz", frequency));
  return features;
}

std::size_t spectrum_width(const WindowShape& shape, const Settings& settings) {
  return shape.channels * bins_in_band(shape.sampling, settings.count("fft")).size();
}

FeatureCost spectrum_cost(const BranchShape& shape, std::span<const Settings> wanted) {
  return cost_of_variants(wanted, {"fft"}, [&](std::span<const Settings> own) {
    const std::size_t points = own[0].count("fft"), bins = bins_in_band(shape.window.sampling, points).size();
    return channel_feature_cost(
        shape, bins, Welch::seconds(shape.window.samples, points) + 1e-8 * static_cast<double>(bins));
  });
}

std::string spectrum_objection(const WindowShape& shape, const Settings& settings) {
  const std::size_t points = settings.count("fft");
  if (!bins_in_band(shape.sampling, points).empty()) return objection_to_fft(points);
  return fmt::format("`fft` = {} at {} Hz has no frequency in the band of {} to {} Hz. Use more points.",
                     points, shape.sampling.rate, shape.sampling.low, shape.sampling.high);
}

FeatureMap load_spectrum(const kernels::Fitted& /*fitted*/, const WindowShape& shape,
                         const Settings& settings) {
  if (const std::string objection = spectrum_objection(shape, settings); !objection.empty())
    throw kernels::Misfitted(objection);
  return channel_feature_map(log_spectra(shape, settings));
}

}  // namespace

std::string objection_to_fft(std::size_t points) {
  if (kernels::cpu::is_fourier_length(points)) return {};
  return fmt::format("`fft` = {} has a prime factor above 5. Use a length such as {}.", points,
                     kernels::cpu::fourier_length(points));
}

Welch::Welch(const Sampling& sampling, std::size_t samples, std::size_t points)
    : fourier_(points), taper_(std::min(samples, points)), starts_(segment_starts(samples, points)) {
  for (std::size_t time = 0; time < taper_.size(); ++time)
    taper_[time] = (1 - std::cos(2 * std::numbers::pi * static_cast<double>(time) /
                                 static_cast<double>(taper_.size()))) /
                   2;
  const double energy = std::inner_product(taper_.begin(), taper_.end(), taper_.begin(), 0.0);
  for (const std::size_t bin : bins_in_band(sampling, points)) {
    frequencies_.push_back(bin_frequency(bin, sampling.rate, points));
    rows_.push_back(fourier_.rows()[bin]);
    const double sides = bin == 0 || 2 * bin == points ? 1 : 2;
    scales_.push_back(sides / (sampling.rate * energy * static_cast<double>(starts_.size())));
  }
}

Matrix Welch::power(const Matrix& window) const {
  using kernels::cpu::fourier_columns, kernels::cpu::fourier_signals;
  Matrix power(window.rows(), frequencies_.size()), block = fourier_.block();
  for (std::size_t first = 0; first < window.rows(); first += fourier_signals) {
    const std::size_t count = std::min(fourier_signals, window.rows() - first);
    for (const std::size_t start : starts_) {
      std::fill_n(block.data(), block.rows() * fourier_columns, 0);
      for (std::size_t signal = 0; signal < count; ++signal) {
        const double* samples = window.data(first + signal) + start;
        const double mean =
            std::reduce(samples, samples + taper_.size()) / static_cast<double>(taper_.size());
        for (std::size_t time = 0; time < taper_.size(); ++time)
          block.data()[time * fourier_columns + signal] = taper_[time] * (samples[time] - mean);
      }
      fourier_.transform(block);
      for (std::size_t bin = 0; bin < rows_.size(); ++bin) {
        const double *real = block.data(rows_[bin]), *imaginary = real + fourier_signals;
        for (std::size_t signal = 0; signal < count; ++signal)
          power(first + signal, bin) +=
              scales_[bin] * (real[signal] * real[signal] + imaginary[signal] * imaginary[signal]);
      }
    }
  }
  return power;
}

double Welch::seconds(std::size_t samples, std::size_t points) {
  return 4e-9 * static_cast<double>(segment_starts(samples, points).size() * points);
}

FeatureKind spectrum_kind() {
  return {
      .name = "spectrum",
      .parameters = {"fft"},
      .prepare = [](const Extraction& job) { return prepare_channel_features(job, {"fft"}, log_spectra); },
      .width = spectrum_width,
      .cost = spectrum_cost,
      .load = load_spectrum,
      .names =
          [](const kernels::Fitted&, const WindowShape& shape, const Settings& settings,
             const Naming& naming) {
            return channel_feature_names(log_spectra(shape, settings).terms, naming);
          },
      .objection = spectrum_objection};
}

}  // namespace eegsweep
