#include <algorithm>
#include <cmath>

#include "host/features/bank.hpp"
#include "host/features/fold_rows.hpp"
#include "host/features/kinds.hpp"
#include "kernels/cpu/wavelet.hpp"

namespace eegsweep {
namespace {

using kernels::Matrix;

// The packets of one level, by frequency, from `first` to before `end`.
struct Packets {
  kernels::cpu::Wavelet wavelet;
  std::size_t first = 0, end = 0;

  // `signals` cover `count` packets from `start`. Halving the rate of an upper half mirrors its frequencies.
  void split(const Matrix& signals, std::size_t start, std::size_t count, std::vector<Matrix>& found) const {
    auto [lower, upper] = kernels::cpu::wavelet_step(signals, wavelet);
    if (start / count % 2 != 0) std::swap(lower, upper);
    count /= 2;
    for (Matrix* half : {&lower, &upper}) {
      if (start < end && start + count > first) {
        if (count == 1) {
          found.push_back(std::move(*half));
        } else {
          split(*half, start, count, found);
        }
      }
      start += count;
    }
  }
};

Bank packet_bank(const WindowShape& shape, const Settings& settings) {
  const Sampling kept = with_kept_band(shape.sampling);
  const std::size_t count = std::size_t{1} << settings.count("level");
  const double width = kept.rate / 2 / static_cast<double>(count);
  Packets packets{kernels::cpu::wavelet_named(settings.text("wavelet"))};
  packets.first = std::min(count - 1, static_cast<std::size_t>(kept.low / width + 1e-9));
  packets.end = std::max(packets.first + 1, static_cast<std::size_t>(std::ceil(kept.high / width - 1e-9)));
  Bank bank{.split = [packets, count](const Matrix& window) {
    std::vector<Matrix> found;
    packets.split(window, 0, count, found);
    return found;
  }};
  for (std::size_t packet = packets.first; packet < packets.end; ++packet)
    bank.bands.emplace_back(static_cast<double>(packet) * width, static_cast<double>(packet + 1) * width);
  std::size_t samples = shape.samples;
  for (std::size_t level = 0; level < settings.count("level"); ++level)
    samples = kernels::cpu::wavelet_coefficients(samples, packets.wavelet);
  bank.samples = static_cast<double>(samples);
  bank.seconds = 5e-8 + 3e-9 * static_cast<double>(shape.samples) / static_cast<double>(bank.bands.size());
  return bank;
}

BankRecipe packet_recipe() { return {{"wavelet", "level"}, packet_bank}; }

}  // namespace

FeatureKind wavelet_csp_kind() { return bank_kind<packet_recipe>("wavelet-csp"); }

}  // namespace eegsweep
