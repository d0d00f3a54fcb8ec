// The difference of two Hamming-windowed low-passes, each as long as its own transition needs.
#include "host/signal/fir.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace eegsweep {
namespace {

constexpr double hamming_width = 3.3;  // a transition's width in Hz times the filter's length in seconds

// In Hz. `room` is the distance from the edge to 0 or to the Nyquist frequency.
double transition_width(double edge, double room) { return std::min(std::max(edge / 4, 2.0), room); }

// It falls between the two frequencies, which are shares of the Nyquist frequency.
void add_low_pass(double pass, double stop, double sign, std::vector<double>& taps) {
  const auto wanted = static_cast<std::size_t>(std::nearbyint(hamming_width / ((stop - pass) / 2)));
  const std::size_t half = std::min(wanted, taps.size()) / 2;
  const double cutoff = (pass + stop) / 2;
  std::vector<double> own(2 * half + 1, 1.0);
  for (std::size_t away = 1; away <= half; ++away) {
    const double angle = std::numbers::pi * static_cast<double>(away);
    const double window = 0.54 + 0.46 * std::cos(angle / static_cast<double>(half));
    own[half - away] = own[half + away] = window * std::sin(cutoff * angle) / (cutoff * angle);
  }
  const double scale = sign / std::accumulate(own.begin(), own.end(), 0.0);
  for (std::size_t tap = 0; tap < own.size(); ++tap) taps[taps.size() / 2 - half + tap] += scale * own[tap];
}

}  // namespace

std::size_t fir_length(const BandPass& band, double rate) {
  constexpr double beyond_any_limit = 1e15;
  double width = transition_width(band.low, band.low);
  if (band.high < rate / 2) width = std::min(width, transition_width(band.high, rate / 2 - band.high));
  return static_cast<std::size_t>(std::min(std::ceil(hamming_width / width * rate), beyond_any_limit)) | 1U;
}

std::vector<double> design_fir(const BandPass& band, double rate) {
  const double nyquist = rate / 2;
  std::vector<double> taps(fir_length(band, rate));
  if (band.high < nyquist) {
    const double stop = band.high + transition_width(band.high, nyquist - band.high);
    add_low_pass(band.high / nyquist, stop / nyquist, 1, taps);
  } else {
    taps[taps.size() / 2] = 1;
  }
  add_low_pass((band.low - transition_width(band.low, band.low)) / nyquist, band.low / nyquist, -1, taps);
  return taps;
}

}  // namespace eegsweep
