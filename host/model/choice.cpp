#include "host/model/choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "host/report/summary.hpp"
#include "host/run/description.hpp"
#include "host/support/text.hpp"

namespace eegsweep::model {
namespace {

void check_wanted(const StoredTable& table, const std::string& column, const std::string& value) {
  const auto folder = table.file().parent_path();
  const Names& columns = table.header().columns;
  if (std::ranges::count(columns, column) == 0)
    throw InputError(
        folder, fmt::format("has no column {}. {}", column, suggestion(column, columns, "Its columns are")));
  Names present;
  std::set<std::string> seen;
  const auto note = [&](const Cells& cells) {
    const auto cell = cells.find(column);
    if (cell != cells.end() && seen.insert(by_value(cell->second)).second) present.push_back(cell->second);
  };
  for (const Block& block : table.layout().blocks) note(block.cells);
  for (const auto& grid : table.layout().grids) {
    for (const StoredPoint& point : grid) note(point.cells);
  }
  if (seen.contains(by_value(value))) return;
  throw InputError(folder, fmt::format("has no row with {} = {}. {}", column, value,
                                       suggestion(value, present, "It has")));
}

bool has_cells(const Cells& first, const Cells& second, const Cells& wanted) {
  return std::ranges::all_of(wanted, [&](const auto& cell) {
    const Cells& own = first.contains(cell.first) ? first : second;
    return own.contains(cell.first) && by_value(own.at(cell.first)) == by_value(cell.second);
  });
}

// A table from an earlier release lacks the columns that came later, and has their defaults.
bool agrees(const Cells& own, const Cells& stored) {
  return std::ranges::all_of(own, [&](const auto& cell) {
    return !stored.contains(cell.first) || stored.at(cell.first) == cell.second;
  });
}

}  // namespace

std::optional<std::size_t> chosen_subject(const StoredTable& table, const std::string& name) {
  Names names;
  for (const StoredSubject& subject : table.header().subjects) names.push_back(subject.name);
  if (name.empty() && table.header().protocol.pools_subjects) return std::nullopt;
  if (name.empty() && names.size() == 1) return 0;
  auto found = std::ranges::find(names, name);
  if (found == names.end()) found = std::ranges::find(names, by_value(name), by_value);
  if (found != names.end()) return static_cast<std::size_t>(found - names.begin());
  throw InputError(
      table.file().parent_path(),
      name.empty() ? fmt::format("has several subjects. Name one of them: {}.", listed(names))
                   : fmt::format("has no subject {}. {}", name, suggestion(name, names, "Its subjects are")));
}

Cells chosen_cells(const StoredTable& table, std::optional<std::size_t> subject, const Cells& wanted) {
  for (const auto& [column, value] : wanted) check_wanted(table, column, value);
  if (table.header().protocol.selects_across_subjects) subject.reset();
  std::map<std::size_t, Choice> candidates;  // by configuration
  const std::size_t rows = table.for_each_row([&](const Row& row) {
    if (row.result.status == Status::failed || subject.value_or(row.block.subject) != row.block.subject ||
        !has_cells(row.block.cells, table.layout().grids[row.block.grid][row.point].cells, wanted))
      return;
    const Choice own = choice_of(table.header(), row);
    const auto [candidate, is_new] = candidates.emplace(row.configuration, own);
    if (!is_new) candidate->second.score.add(own.score.mean());
  });
  const auto folder = table.file().parent_path();
  if (rows < table.planned_rows())
    throw InputError(folder,
                     "holds a run that is not finished. Run the same `eegsweep run` command to go on.");
  if (candidates.empty())
    throw InputError(folder, wanted.empty() ? "has only failed rows."
                                            : "has no row with all of those values, or only failed ones.");
  const Choice* best = &candidates.begin()->second;
  for (const auto& [configuration, candidate] : candidates) {
    if (candidate.score.beats(best->score)) best = &candidate;
  }
  return table.cells(*best->block, best->point);
}

std::optional<Configuration> configuration_with(const Sweep& sweep, const Cells& cells) {
  for (const Series& series : every_series(sweep)) {
    if (!agrees(series_cells(sweep, series), cells)) continue;
    const Grid& grid = sweep.grids[series.grid];
    for (const Point& point : grid.points) {
      if (agrees(point_cells(grid, point), cells)) return Configuration{series, point.index};
    }
  }
  return std::nullopt;
}

}  // namespace eegsweep::model
