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

bool is_given(const Grid& grid, std::size_t parameter) {
  return std::ranges::any_of(grid.entries,
                             [&](const ParameterValues& entry) { return !entry[parameter].empty(); });
}

bool applies_to(const ClassifierKind& kind, const Point& point, std::size_t parameter) {
  return !kind.parameters[parameter].applies || Settings(kind.parameters, point.values).applies(parameter);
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
  for (const Settings& settings : combinations(grid.kind->parameters, entry, SIZE_MAX)) {
    if (!earlier.contains(settings.values()))
      grid.points.push_back({settings.values(), static_cast<std::uint32_t>(grid.points.size())});
  }
}

Grid only_point(const Grid& grid, const Point& point) {
  ParameterValues entry(point.values.size());
  for (std::size_t index = 0; index < entry.size(); ++index) {
    if (is_given(grid, index) && applies_to(*grid.kind, point, index)) entry[index] = {point.values[index]};
  }
  return {grid.kind, {entry}, {{point.values}}};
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
    const auto grid = std::ranges::find(grids, &kind, &Grid::kind);
    for (std::size_t index = 0; grid != grids.end() && index < kind.parameters.size(); ++index) {
      const std::string& name = kind.parameters[index].name;
      const bool is_of_member = name.find('.') != std::string::npos;
      if ((!is_of_member || is_given(*grid, index)) && std::ranges::count(columns, name) == 0)
        columns.push_back(name);
    }
  }
  return columns;
}

Cells point_cells(const Grid& grid, const Point& point) {
  Cells cells;
  for (std::size_t index = 0; index < grid.kind->parameters.size(); ++index) {
    if (!is_given(grid, index)) continue;
    const Parameter& parameter = grid.kind->parameters[index];
    cells[parameter.name] =
        applies_to(*grid.kind, point, index) ? parameter_text(parameter, point.values[index]) : "";
  }
  return cells;
}

std::string point_key(const ClassifierKind& kind, const Point& point) {
  std::string key = kind.name;
  for (std::size_t index = 0; index < kind.parameters.size(); ++index) {
    if (!applies_to(kind, point, index)) continue;
    key += fmt::format(" {}={}", kind.parameters[index].name,
                       parameter_text(kind.parameters[index], point.values[index]));
  }
  return key;
}

}  // namespace eegsweep
