#include "host/signal/preprocessing.hpp"

#include <fmt/format.h>

#include "host/signal/filter_design.hpp"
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

// Every point has the same cells. Those that do not apply to it are empty.
Cells preprocessing_cells(const Preprocessing& preprocessing) {
  Cells cells = preprocessing.settings.cells();
  const auto edge = [](double hertz) { return hertz > 0 ? fmt::format("{}", hertz) : ""; };
  cells["band_low"] = edge(preprocessing.band.low);
  cells["band_high"] = edge(preprocessing.band.high);
  if (is_causal(preprocessing)) cells["scope"] = "recording";
  for (const Parameter& parameter : preprocessing_parameters()) cells.try_emplace(parameter.name);
  return cells;
}

std::vector<std::string> preprocessing_columns(std::span<const Preprocessing> all) {
  std::vector<Settings> settings;
  for (const Preprocessing& preprocessing : all) settings.push_back(preprocessing.settings);
  return swept_names(settings);
}

std::string preprocessing_key(const Preprocessing& preprocessing) {
  constexpr std::size_t after_stop_db = 4;
  const auto& [band, settings] = preprocessing;
  return fmt::format("{} {} {} {} {} {}{}", settings.text("design"), band.low, band.high, band.order,
                     band.ripple_db, band.stop_db, settings.changes(after_stop_db));
}

std::optional<std::vector<kernels::Biquad>> sole_filter(const Preprocessing& preprocessing, double rate) {
  if (filters_recordings(preprocessing) || has_average_reference(preprocessing) ||
      preprocessing.settings.text("denoise") != "none" || sampling_after(preprocessing, rate, 0).rate != rate)
    return std::nullopt;
  const auto [notch, sections, taps, smoothing] = design_filters(preprocessing, rate);
  // The notch and the band-pass are padded apart, so one cascade of both would differ at the ends.
  if (!taps.empty() || !smoothing.empty() || notch.empty() == sections.empty()) return std::nullopt;
  return notch.empty() ? sections : notch;
}

}  // namespace eegsweep
