#include "host/sweep/read_filter.hpp"

#include <algorithm>

#include "host/sweep/axes.hpp"
#include "host/sweep/toml_lists.hpp"

namespace eegsweep {
namespace {

std::vector<std::pair<double, double>> read_bands(const Section& filter) {
  const auto setting = filter.find("band");
  if (!setting) return {{BandPass().low, BandPass().high}};
  std::vector<std::pair<double, double>> bands;
  const bool is_one_band = !setting->items()[0].node().is_array();
  for (const Setting& item : is_one_band ? std::vector{*setting} : setting->items()) {
    const std::vector<Setting> edges = item.items();
    if (edges.size() != 2) throw item.mistake("must hold pairs of edges in Hz, such as [[8, 32], [8, 14]].");
    const std::pair band(edges[0].number({1e-3, 1e6}), edges[1].number({1e-3, 1e6}));
    if (band.first >= band.second) throw item.mistake("must give the lower edge first, then a higher one.");
    if (std::ranges::count(bands, band) == 0) bands.push_back(band);
  }
  return bands;
}

void check_combination(const Section& filter, const Settings& settings) {
  if (settings["stop_db"] <= settings["ripple_db"])
    throw filter.where("stop_db").mistake("`stop_db` must be greater than `ripple_db`.");
  if (settings["causal"] == 0) return;
  for (const std::string key : {"resample", "denoise"}) {
    if (settings[key] == 0) continue;
    throw filter.where(key).mistake("`" + key +
                                    "` looks ahead in time, so it cannot go with `causal`. Remove one.");
  }
}

std::vector<Settings> read_steps(const Section& filter, Names& warnings) {
  Names own;
  std::vector<Settings> all = read_settings(filter, preprocessing_parameters(), {"band"}, own);
  for (const Settings& settings : all) check_combination(filter, settings);
  // A causal filter's scope is the recording, and a sweep file may say so.
  const auto scope = filter.find("scope");
  if (scope && std::ranges::count(scope->names().value, "trial") == 0) {
    const std::string start = scope->where().note("`scope`");
    std::erase_if(own, [&](const std::string& warning) { return warning.starts_with(start); });
  }
  warnings.insert(warnings.end(), own.begin(), own.end());
  return all;
}

bool has_band_pass(const Settings& settings) { return settings.text("design") != "none"; }

}  // namespace

void read_filters(const Section& filter, Sweep& sweep) {
  const std::vector<Settings> steps = read_steps(filter, sweep.warnings);
  const auto bands = read_bands(filter);
  check_pipelines(filter.where(), {bands.size(), steps.size()});
  sweep.band_where = filter.where("band");
  if (filter.find("band") && std::ranges::none_of(steps, has_band_pass))
    sweep.warnings.push_back(sweep.band_where.note("`band` has no effect with these settings."));
  for (const auto& band : bands) {
    for (const Settings& settings : steps) {
      if (has_band_pass(settings) || band == bands[0])
        sweep.filters.push_back(make_preprocessing(band.first, band.second, settings));
    }
  }
}

toml::table filter_table(const Sweep& sweep) {
  std::vector<Settings> steps;
  std::vector<BandPass> passes;
  for (const auto& [band, settings] : sweep.filters) {
    steps.push_back(settings);
    if (has_band_pass(settings)) passes.push_back(band);
  }
  toml::table table = settings_table(steps);
  const auto bands = distinct(passes, [](const BandPass& band) { return std::array{band.low, band.high}; });
  if (!bands.empty()) table.insert("band", list_of(bands, [](const auto& edges) { return list_of(edges); }));
  if (!table.contains("scope")) table.insert("scope", "recording");
  for (const char* key : {"design", "scope"}) {
    if (const toml::array* list = table[key].as_array(); list != nullptr && list->size() == 1)
      table.insert_or_assign(key, list->front().value_or(std::string()));
  }
  return table;
}

}  // namespace eegsweep
