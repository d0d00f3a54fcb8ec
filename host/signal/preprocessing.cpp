#include "host/signal/preprocessing.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace eegsweep {

Cells preprocessing_cells(const Preprocessing& preprocessing) {
  const BandPass& band = preprocessing.band;
  return {{"band_low", fmt::format("{}", band.low)},
          {"band_high", fmt::format("{}", band.high)},
          {"order", std::to_string(band.order)},
          {"ripple_db", fmt::format("{}", band.ripple_db)},
          {"stop_db", fmt::format("{}", band.stop_db)}};
}

std::vector<std::string> preprocessing_columns(std::span<const Preprocessing> all) {
  std::vector<std::string> columns;
  const auto add = [&](const char* name, auto member) {
    if (std::ranges::any_of(
            all, [&](const Preprocessing& one) { return one.band.*member != all[0].band.*member; }))
      columns.emplace_back(name);
  };
  add("order", &BandPass::order);
  add("ripple_db", &BandPass::ripple_db);
  add("stop_db", &BandPass::stop_db);
  return columns;
}

std::string preprocessing_key(const Preprocessing& preprocessing) {
  const BandPass& band = preprocessing.band;
  return fmt::format("elliptic {} {} {} {} {}", band.low, band.high, band.order, band.ripple_db,
                     band.stop_db);
}

std::optional<std::vector<kernels::Biquad>> sole_filter(const Preprocessing& preprocessing, double rate) {
  return design_elliptic(preprocessing.band, rate);
}

}  // namespace eegsweep
