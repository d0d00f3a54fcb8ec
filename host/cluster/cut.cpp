#include "host/cluster/cut.hpp"

#include <iterator>
#include <tuple>

namespace eegsweep::cluster {
namespace {

std::map<std::size_t, PointList> points_by_owner(const Request& request, const Places& places,
                                                 const Cut& cut) {
  Place first = places.of(request, request.points->front());
  first.chain = 0;
  const auto next = cut.upper_bound(first);
  if (next == cut.end() || next->first >= Place{first.group, first.features, first.grid + 1})
    return {{std::prev(next)->second, request.points}};
  std::map<std::size_t, std::vector<Point>> parts;
  for (const Point& point : *request.points) parts[owner_of(cut, places.of(request, point))].push_back(point);
  std::map<std::size_t, PointList> lists;
  for (auto& [owner, points] : parts) lists[owner] = std::make_shared<std::vector<Point>>(std::move(points));
  return lists;
}

}  // namespace

Places::Places(const Study& study, const Stage& stage) {
  for (const Request& request : stage) groups_.try_emplace({request.branch, request.design}, groups_.size());
  for (const Grid& grid : study.sweep.grids) {
    auto& own = chains_.emplace_back(grid.points.size());
    const std::vector<Point> sorted = sorted_by_chain(*grid.kind, grid.points);
    std::size_t number = 0;
    for (std::span<const Point> rest = sorted; !rest.empty(); ++number) {
      const auto chain = first_chain(*grid.kind, rest);
      for (const Point& point : chain) own[point.index] = number;
      rest = rest.subspan(chain.size());
    }
  }
}

Place Places::of(const Request& request, const Point& point) const {
  return {groups_.at({request.branch, request.design}), request.features, request.grid,
          chains_[request.grid][point.index]};
}

std::size_t owner_of(const Cut& cut, const Place& place) { return std::prev(cut.upper_bound(place))->second; }

std::set<std::size_t> owners_of(const Stage& requests, const Places& places, const Cut& cut) {
  std::set<std::size_t> owners;
  for (const Request& request : requests) {
    for (const auto& [owner, points] : points_by_owner(request, places, cut)) owners.insert(owner);
  }
  return owners;
}

Stage share_of(const Stage& requests, const Places& places, const Cut& cut, std::size_t shard) {
  Stage share;
  for (const Request& request : requests) {
    const auto parts = points_by_owner(request, places, cut);
    if (parts.contains(shard)) share.emplace_back(request).points = parts.at(shard);
  }
  return share;
}

}  // namespace eegsweep::cluster
