#include "host/sweep/read_classifiers.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/support/text.hpp"
#include "host/sweep/axes.hpp"
#include "host/sweep/toml_lists.hpp"
#include "host/sweep/values.hpp"

namespace eegsweep {
namespace {

// Above these a plan would not fit in memory.
constexpr double most_grid_points = 1e6;
constexpr double most_configurations = 1e9;

// `points` is the number of grid points of all classifiers.
void check_configurations(const Location& where, const Sweep& sweep, double points) {
  const std::size_t schemes = sweep.strategy == Strategy::two_stage ? 1 : sweep.schemes.size();
  const double count = points * static_cast<double>(sweep.filters.size() * sweep.subsets.size() * schemes *
                                                    sweep.features.size() * sweep.fusions.size());
  if (count <= most_configurations) return;
  throw where.mistake(
      fmt::format("the sweep has {} configurations or more, and the limit is {}. Use fewer values.",
                  grouped_digits(static_cast<std::size_t>(count)),
                  grouped_digits(static_cast<std::size_t>(most_configurations))));
}

void read_classifier(const Section& entry, Sweep& sweep) {
  Names kinds;
  for (const ClassifierKind& kind : classifier_kinds()) kinds.push_back(kind.name);
  const ClassifierKind& kind = classifier_kinds()[entry.require("kind", "\"lda\"").choice(kinds)];
  const ParameterValues values = read_axes(entry, kind.parameters, {"kind"}, sweep.warnings);
  double points = 1;
  for (const auto& axis : values) points *= static_cast<double>(std::max<std::size_t>(axis.size(), 1));
  auto grid = std::ranges::find(sweep.grids, &kind, &Grid::kind);
  if (grid == sweep.grids.end()) grid = sweep.grids.insert(grid, {&kind});
  if (points + static_cast<double>(grid->points.size()) > most_grid_points) {
    throw entry.where().mistake(
        fmt::format("the {} grid has more than a million points. Use fewer values.", kind.name));
  }
  for (const Grid& earlier : sweep.grids) points += static_cast<double>(earlier.points.size());
  check_configurations(entry.where(), sweep, points);
  add_entry(*grid, values);
}

}  // namespace

void read_classifiers(const Section& top, Sweep& sweep) {
  for (const Section& entry : top.entries("classifier")) read_classifier(entry, sweep);
  if (sweep.grids.empty()) {
    throw top.where().mistake(
        "no [[classifier]] table. Add one, or name a method file too, such as sweeps/msmv.toml.");
  }
}

// Written out, a default would fill its empty cells in the results table.
toml::array classifier_tables(const Sweep& sweep) {
  toml::array tables;
  for (const Grid& grid : sweep.grids) {
    for (const ParameterValues& entry : grid.entries) {
      toml::table table = axes_table(grid.kind->parameters, entry);
      table.insert("kind", grid.kind->name);
      tables.push_back(std::move(table));
    }
  }
  return tables;
}

}  // namespace eegsweep
