// The ten features of Al Nazi et al., in their order.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "host/features/channel_features.hpp"
#include "host/features/kinds.hpp"
#include "host/features/spectrum.hpp"
#include "kernels/cpu/algebra/products.hpp"
#include "kernels/cpu/logarithm.hpp"

namespace eegsweep {
namespace {

using kernels::Matrix;

constexpr std::array amplitude_terms = {"AAC", "DASDV", "MAV", "MAV2", "MYOP",
                                        "RMS", "SM2",   "LOG", "WL",   "IEEG"};

ParameterNames amplitude_parameters() { return {"fft", "myop_threshold"}; }

class Amplitudes {
 public:
  Amplitudes(const WindowShape& shape, const Settings& settings)
      : welch_({.rate = shape.sampling.rate}, shape.samples, settings.count("fft")),
        threshold_(settings["myop_threshold"]) {
    const auto samples = static_cast<double>(shape.samples);
    for (double place = 1; place <= samples; ++place)
      trapezium_.push_back(std::min({1.0, 4 * place / samples, 4 * (samples - place) / samples}));
  }

  Matrix operator()(const Matrix& window) const {
    const auto entries = static_cast<double>(window.rows() * window.columns());
    const double level = std::sqrt(kernels::cpu::algebra::inner_product(window, window) / entries);
    const Matrix power = welch_.power(window);
    Matrix features(window.rows(), amplitude_terms.size());
    for (std::size_t channel = 0; channel < window.rows(); ++channel) {
      std::ranges::copy(of_channel(window.row(channel), power.row(channel), threshold_ * level),
                        features.data(channel));
    }
    return features;
  }

 private:
  static double geometric_mean(std::span<const double> signal) {
    Matrix logarithms(1, signal.size());
    const std::span values = logarithms.row(0);
    std::ranges::transform(signal, values.begin(), [](double value) { return std::abs(value); });
    if (std::ranges::any_of(values, [](double value) { return value < std::numeric_limits<double>::min(); }))
      return 0;
    kernels::cpu::take_logarithms(logarithms);
    return std::exp(std::reduce(values.begin(), values.end()) / static_cast<double>(values.size()));
  }

  std::array<double, amplitude_terms.size()> of_channel(std::span<const double> signal,
                                                        std::span<const double> power,
                                                        double threshold) const {
    double magnitudes = 0, weighted = 0, squares = 0, steps = 0, squared_steps = 0, previous = signal[0];
    std::size_t pulses = 0;
    for (std::size_t time = 0; time < signal.size(); ++time) {
      const double value = signal[time], step = value - std::exchange(previous, value);
      magnitudes += std::abs(value);
      weighted += trapezium_[time] * std::abs(value);
      squares += value * value;
      steps += std::abs(step);
      squared_steps += step * step;
      pulses += value >= threshold ? 1 : 0;
    }
    double moment = 0;
    const std::vector<double>& frequencies = welch_.frequencies();
    for (std::size_t bin = 0; bin < power.size(); ++bin)
      moment += power[bin] * frequencies[bin] * frequencies[bin];
    const auto samples = static_cast<double>(signal.size());
    return {steps / samples,
            std::sqrt(squared_steps / (samples - 1)),
            magnitudes / samples,
            weighted / samples,
            static_cast<double>(pulses) / samples,
            std::sqrt(squares / samples),
            moment,
            geometric_mean(signal),
            steps,
            magnitudes};
  }

  Welch welch_;
  double threshold_;
  std::vector<double> trapezium_;
};

ChannelFeatures amplitudes(const WindowShape& shape, const Settings& settings) {
  return {{amplitude_terms.begin(), amplitude_terms.end()}, Amplitudes(shape, settings)};
}

FeatureCost amplitude_cost(const BranchShape& shape, std::span<const Settings> wanted) {
  const std::size_t samples = shape.window.samples;
  return cost_of_variants(wanted, amplitude_parameters(), [&](std::span<const Settings> own) {
    return channel_feature_cost(
        shape, amplitude_terms.size(),
        Welch::seconds(samples, own[0].count("fft")) + 6e-9 * static_cast<double>(samples));
  });
}

std::string amplitude_objection(const WindowShape& shape, const Settings& settings) {
  return shape.samples < 2 ? "amplitude features need windows of 2 samples or more. Use longer windows."
                           : objection_to_fft(settings.count("fft"));
}

FeatureMap load_amplitude(const kernels::Fitted& /*fitted*/, const WindowShape& shape,
                          const Settings& settings) {
  if (const std::string objection = amplitude_objection(shape, settings); !objection.empty())
    throw kernels::Misfitted(objection);
  return channel_feature_map(amplitudes(shape, settings));
}

}  // namespace

FeatureKind amplitude_kind() {
  return {.name = "amplitude",
          .parameters = amplitude_parameters(),
          .prepare =
              [](const Extraction& job) {
                return prepare_channel_features(job, amplitude_parameters(), amplitudes);
              },
          .width = [](const WindowShape& shape,
                      const Settings&) { return shape.channels * amplitude_terms.size(); },
          .cost = amplitude_cost,
          .load = load_amplitude,
          .names =
              [](const kernels::Fitted&, const WindowShape& shape, const Settings& settings,
                 const Naming& naming) {
                return channel_feature_names(amplitudes(shape, settings).terms, naming);
              },
          .objection = amplitude_objection};
}

}  // namespace eegsweep
