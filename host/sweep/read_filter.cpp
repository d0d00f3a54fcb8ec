#include "host/sweep/read_filter.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/support/text.hpp"
#include "host/sweep/axes.hpp"
#include "host/sweep/toml_lists.hpp"
#include "host/sweep/values.hpp"

namespace eegsweep {
namespace {

// For keys that have one value so far.
void expect_choice(const Section& section, const std::string& key, const std::string& only) {
  if (const auto setting = section.find(key)) swept_choices(*setting, {only});
}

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

}  // namespace

void read_filters(const Section& filter, Sweep& sweep) {
  filter.allow_only({"band", "design", "order", "ripple_db", "stop_db", "scope"});
  expect_choice(filter, "design", "elliptic");
  expect_choice(filter, "scope", "trial");
  const BandPass usual;
  const auto bands = read_bands(filter);
  const auto orders = swept_numbers(filter, "order", {1, 12, true}, usual.order, sweep.warnings);
  const auto ripples = swept_numbers(filter, "ripple_db", {1e-3, 10}, usual.ripple_db, sweep.warnings);
  const auto stops = swept_numbers(filter, "stop_db", {1, 150}, usual.stop_db, sweep.warnings);
  if (std::ranges::min(stops) <= std::ranges::max(ripples)) {
    throw filter.where("stop_db").mistake("`stop_db` must be greater than `ripple_db`.");
  }
  check_pipelines(filter.where(), {bands.size(), orders.size(), ripples.size(), stops.size()});
  sweep.band_where = filter.where("band");
  for (const auto& [low, high] : bands) {
    for (const double order : orders) {
      for (const double ripple : ripples) {
        for (const double stop : stops)
          sweep.filters.push_back({{low, high, static_cast<int>(order), ripple, stop}});
      }
    }
  }
}

toml::table filter_table(const Sweep& sweep) {
  std::vector<BandPass> filters;
  for (const Preprocessing& filter : sweep.filters) filters.push_back(filter.band);
  const auto bands = distinct(filters, [](const BandPass& band) { return std::array{band.low, band.high}; });
  return toml::table{{"band", list_of(bands, [](const auto& edges) { return list_of(edges); })},
                     {"design", "elliptic"},
                     {"scope", "trial"},
                     {"order", list_of(distinct(filters, &BandPass::order))},
                     {"ripple_db", list_of(distinct(filters, &BandPass::ripple_db))},
                     {"stop_db", list_of(distinct(filters, &BandPass::stop_db))}};
}

}  // namespace eegsweep
