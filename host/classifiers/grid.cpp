#include "host/classifiers/grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace eegsweep {
namespace {

bool in_earlier_chain(const ClassifierKind& kind, const Point& left, const Point& right) {
  for (std::size_t index = 0; index < kind.parameters.size(); ++index) {
    if (kind.parameters[index].splits_chains && left.values[index] != right.values[index]) {
      return left.values[index] < right.values[index];
    }
  }
  return false;
}

}  // namespace

Point point_with(const ClassifierKind& kind, const std::map<std::string, double>& values) {
  Settings settings(kind.parameters);
  for (const auto& [name, value] : values) settings = settings.with(name, value);
  return {settings.values()};
}

void add_entry(Grid& grid, const ParameterValues& entry) {
  grid.entries.push_back(entry);
  std::set<Values> earlier;
  for (const Point& point : grid.points) earlier.insert(point.values);
  std::size_t count = 1;
  for (const auto& values : entry) count *= std::max<std::size_t>(1, values.size());

  for (std::size_t position = 0; position < count; ++position) {
    Point point{Values(entry.size()), static_cast<std::uint32_t>(grid.points.size())};
    std::size_t rest = position;
    for (std::size_t parameter = entry.size(); parameter-- > 0;) {
      const auto& values = entry[parameter];
      point.values[parameter] = grid.kind->parameters[parameter].fallback;
      if (values.empty()) continue;
      point.values[parameter] = values[rest % values.size()];
      rest /= values.size();
    }
    if (!earlier.contains(point.values)) grid.points.push_back(point);
  }
}

std::vector<Point> sorted_by_chain(const ClassifierKind& kind, std::vector<Point> points) {
  std::ranges::stable_sort(
      points, [&](const Point& left, const Point& right) { return in_earlier_chain(kind, left, right); });
  return points;
}

std::span<const Point> first_chain(const ClassifierKind& kind, std::span<const Point> points) {
  return {points.begin(), std::ranges::find_if(points, [&](const Point& point) {
            return in_earlier_chain(kind, points[0], point);
          })};
}

std::vector<std::string> point_columns(std::span<const Grid> grids) {
  std::vector<std::string> columns;
  for (const ClassifierKind& kind : classifier_kinds()) {
    if (std::ranges::count(grids, &kind, &Grid::kind) == 0) continue;
    for (const Parameter& parameter : kind.parameters) {
      if (std::ranges::count(columns, parameter.name) == 0) columns.push_back(parameter.name);
    }
  }
  return columns;
}

Cells point_cells(const Grid& grid, const Point& point) {
  Cells cells;
  for (std::size_t index = 0; index < grid.kind->parameters.size(); ++index) {
    if (std::ranges::all_of(grid.entries, [&](const ParameterValues& entry) { return entry[index].empty(); }))
      continue;
    const Parameter& parameter = grid.kind->parameters[index];
    cells[parameter.name] = parameter_text(parameter, point.values[index]);
  }
  return cells;
}

std::string point_key(const ClassifierKind& kind, const Point& point) {
  std::string key = kind.name;
  for (std::size_t index = 0; index < kind.parameters.size(); ++index) {
    key += fmt::format(" {}={}", kind.parameters[index].name,
                       parameter_text(kind.parameters[index], point.values[index]));
  }
  return key;
}

}  // namespace eegsweep
