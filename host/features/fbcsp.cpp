#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/features/bank.hpp"
#include "host/features/kinds.hpp"
#include "host/signal/butterworth.hpp"
#include "kernels/cpu/filter.hpp"

namespace eegsweep {
namespace {

using kernels::Matrix;

constexpr std::size_t highest_bank_order = 4;

Bank butterworth_bank(const WindowShape& shape, const Settings& settings) {
  const Sampling& sampling = shape.sampling;
  const double width = settings["bank_width"];
  const double count = std::max(1.0, std::floor((sampling.high - sampling.low) / width + 0.5 + 1e-9));
  std::size_t order = highest_bank_order;
  while (order > 1 && shape.samples <= kernels::filter_padding(order)) --order;

  Bank bank{.samples = static_cast<double>(shape.samples),
            .seconds = 4e-9 * static_cast<double>(shape.samples + 2 * kernels::filter_padding(order))};
  std::vector<std::vector<kernels::Biquad>> filters;
  for (double band = 0; band < count; ++band) {
    const double low = sampling.low + band * width, high = band + 1 < count ? low + width : sampling.high;
    bank.bands.emplace_back(low, high);
    filters.push_back(design_butterworth({low, high, static_cast<int>(order)}, sampling.rate));
  }
  bank.split = [filters](const Matrix& window) {
    std::vector<Matrix> signals;
    for (const auto& sections : filters)
      kernels::cpu::filter_and_centre(signals.emplace_back(window), sections);
    return signals;
  };
  return bank;
}

std::string fbcsp_objection(const WindowShape& shape, const Settings& /*settings*/) {
  if (!(shape.sampling.low > 0 && shape.sampling.high < shape.sampling.rate / 2))
    return fmt::format("fbcsp needs a band above 0 and below {} Hz to divide. Set `band` in [filter].",
                       shape.sampling.rate / 2);
  if (shape.samples > kernels::filter_padding(1)) return {};
  return fmt::format("fbcsp needs windows of more than {} samples, but these have {}. Use longer windows.",
                     kernels::filter_padding(1), shape.samples);
}

BankRecipe butterworth_recipe() { return {{"bank_width"}, butterworth_bank, fbcsp_objection}; }

}  // namespace

FeatureKind fbcsp_kind() { return bank_kind<butterworth_recipe>("fbcsp"); }

}  // namespace eegsweep
