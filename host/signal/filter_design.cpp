#include "host/signal/filter_design.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "host/signal/butterworth.hpp"
#include "host/signal/fir.hpp"
#include "host/signal/windows.hpp"

namespace eegsweep {
namespace {

constexpr double notch_quality = 30;  // its frequency over its width at -3 dB

kernels::Biquad design_notch(double frequency, double rate) {
  const double angle = 2 * std::numbers::pi * frequency / rate;
  const double gain = 1 / (1 + std::tan(angle / notch_quality / 2));
  const double middle = -2 * gain * std::cos(angle);
  return {gain, middle, gain, middle, 2 * gain - 1};
}

}  // namespace

FilterDesign design_filters(const Preprocessing& preprocessing, double rate) {
  FilterDesign filters;
  if (const double notch = preprocessing.settings["notch"]; notch > 0)
    filters.notch = {design_notch(notch, rate)};
  const std::string design = preprocessing.settings.text("design");
  if (design == "elliptic") filters.sections = design_elliptic(preprocessing.band, rate);
  if (design == "butterworth") filters.sections = design_butterworth(preprocessing.band, rate);
  if (design == "fir") filters.taps = design_fir(preprocessing.band, rate);
  if (const std::size_t width = smoothing_samples(preprocessing, rate); width > 0)
    filters.smoothing.assign(width, 1 / static_cast<double>(width));
  return filters;
}

bool is_causal(const Preprocessing& preprocessing) { return preprocessing.settings["causal"] != 0; }

bool filters_recordings(const Preprocessing& preprocessing) {
  return is_causal(preprocessing) || preprocessing.settings.text("scope") == "recording";
}

bool has_average_reference(const Preprocessing& preprocessing) {
  return preprocessing.settings.text("reference") == "average";
}

std::vector<std::size_t> reference_rows(const Preprocessing& preprocessing, std::vector<std::size_t> rows,
                                        std::size_t channels) {
  if (!has_average_reference(preprocessing)) return {};
  if (rows.empty() || std::ranges::max(rows) >= channels)
    throw std::invalid_argument("the average reference needs some of the channels");
  return rows;
}

std::size_t smoothing_samples(const Preprocessing& preprocessing, double rate) {
  const auto width = static_cast<std::size_t>(to_samples(preprocessing.settings["smooth"], rate));
  return width > 1 ? width : 0;
}

Sampling sampling_after(const Preprocessing& preprocessing, double rate, std::size_t samples) {
  if (const double target = preprocessing.settings["resample"]; target > 0 && target < rate) {
    samples = static_cast<std::size_t>(to_samples(static_cast<double>(samples) / rate, target));
    rate = target;
  }
  const BandPass& band = preprocessing.band;
  return {rate, samples, band.low, band.high > 0 ? std::min(band.high, rate / 2) : rate / 2};
}

}  // namespace eegsweep
