#include "host/classifiers/grid.hpp"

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

void add_entry(Grid& grid, const ParameterValues& entry) {
  grid.entries.push_back(entry);
  std::set<std::array<double, most_parameters>> earlier;
  for (const Point& point : grid.points) earlier.insert(point.values);
  std::size_t count = 1;
  for (const auto& values : entry) count *= std::max<std::size_t>(1, values.size());

  for (std::size_t position = 0; position < count; ++position) {
    Point point{.index = static_cast<std::uint32_t>(grid.points.size())};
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

}  // namespace eegsweep
