#include "host/signal/preprocessing.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "kernels/cpu/wavelet.hpp"

namespace eegsweep {
namespace {

Parameters list_preprocessing_parameters() {
  const BandPass usual;
  const auto is_elliptic = [](const Settings& settings) { return settings.text("design") == "elliptic"; };
  const auto has_order = [=](const Settings& settings) {
    return is_elliptic(settings) || settings.text("design") == "butterworth";
  };
  std::vector<std::string> wavelets = kernels::cpu::wavelet_names();
  wavelets.insert(wavelets.begin(), "none");
  return {{.name = "design", .choices = {"elliptic", "butterworth", "fir", "none"}},
          {.name = "order",
           .fallback = static_cast<double>(usual.order),
           .bounds = {1, 12, true},
           .applies = has_order},
          {.name = "ripple_db", .fallback = usual.ripple_db, .bounds = {1e-3, 10}, .applies = is_elliptic},
          {.name = "stop_db", .fallback = usual.stop_db, .bounds = {1, 150}, .applies = is_elliptic},
          {.name = "causal", .is_flag = true},
          {.name = "scope",
           .choices = {"trial", "recording"},
           .applies = [](const Settings& settings) { return settings["causal"] == 0; }},
          {.name = "notch", .bounds = {0, 1e6}},
          {.name = "resample", .bounds = {0, 1e6}},
          {.name = "reference", .choices = {"none", "average"}},
          {.name = "smooth", .bounds = {0, 60}},
          {.name = "denoise", .choices = wavelets},
          {.name = "denoise_level",
           .fallback = 3,
           .bounds = {1, 12, true},
           .applies = [](const Settings& settings) { return settings.text("denoise") != "none"; }}};
}

}  // namespace

const Parameters& preprocessing_parameters() {
  static const Parameters parameters = list_preprocessing_parameters();
  return parameters;
}

Preprocessing make_preprocessing(double low, double high, const Settings& settings) {
  const bool has_band = settings.text("design") != "none";
  return {{has_band ? low : 0, has_band ? high : 0, static_cast<int>(settings["order"]),
           settings["ripple_db"], settings["stop_db"]},
          settings};
}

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
