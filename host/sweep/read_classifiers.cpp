#include "host/sweep/read_classifiers.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/classifiers/kinds.hpp"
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

// TOML makes `knn.k = 3` a table named knn. In quotes, as classifier_tables writes it, the key stays whole.
void read_member_table(const Setting& table, const ClassifierKind& member, const ClassifierKind& vote,
                       ParameterValues& values, Names& warnings) {
  if (!table.node().is_table()) {
    throw table.mistake(fmt::format("needs one of its parameters after a dot, such as {}.{}.", member.name,
                                    member.parameters[0].name));
  }
  const Section section({table.node().as_table()}, fmt::format("the member {}", member.name), table.where());
  const ParameterValues given = read_axes(section, member.parameters, {}, warnings);
  for (std::size_t index = 0; index < given.size(); ++index) {
    if (given[index].empty()) continue;
    const std::string name = member.name + '.' + member.parameters[index].name;
    auto& axis = values[std::ranges::find(vote.parameters, name, &Parameter::name) - vote.parameters.begin()];
    if (!axis.empty()) throw table.where().mistake(fmt::format("`{}` is given twice.", name));
    axis = given[index];
  }
}

ParameterValues read_vote(const Section& entry, const ClassifierKind& vote, Names& warnings) {
  const Parameter& members = vote.parameters[0];
  Names other_keys = members.elements;
  other_keys.insert(other_keys.begin(), "kind");
  ParameterValues values = read_axes(entry, vote.parameters, other_keys, warnings);
  Names present;
  for (const double set : values[0].empty() ? std::vector{members.fallback} : values[0]) {
    for (const std::string& name : elements_in(members, set)) {
      if (std::ranges::count(present, name) == 0) present.push_back(name);
    }
  }
  for (const std::string& key : entry.keys()) {
    const auto member =
        std::ranges::find(member_kinds(), key.substr(0, key.find('.')), &ClassifierKind::name);
    if (member == member_kinds().end()) continue;
    if (std::ranges::count(present, member->name) == 0) {
      throw entry.where(key).mistake(fmt::format("{} has settings here, but is not among the `members`: {}.",
                                                 member->name, listed(present)));
    }
    if (key == member->name) read_member_table(*entry.find(key), *member, vote, values, warnings);
  }
  return values;
}

void read_classifier(const Section& entry, Sweep& sweep) {
  Names kinds;
  for (const ClassifierKind& kind : classifier_kinds()) kinds.push_back(kind.name);
  const ClassifierKind& kind = classifier_kinds()[entry.require("kind", "\"lda\"").choice(kinds)];
  if (kind.needs_two_classes && sweep.classes.size() > 2) {
    throw entry.where("kind").mistake(
        fmt::format("{} is for two classes, and the sweep has {}: {}. Use \"vote\" instead.", kind.name,
                    sweep.classes.size(), listed(sweep.classes)));
  }
  const ParameterValues values = kind.parameters[0].name == "members"
                                     ? read_vote(entry, kind, sweep.warnings)
                                     : read_axes(entry, kind.parameters, {"kind"}, sweep.warnings);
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
