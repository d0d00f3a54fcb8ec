#include "host/plan/space.hpp"

#include <algorithm>
#include <map>
#include <tuple>
#include <unordered_map>

namespace eegsweep {

Series series_at(const Sweep& sweep, std::size_t position) {
  const auto take = [&](std::size_t count) {
    const std::size_t index = position % count;
    position /= count;
    return index;
  };
  Series series;
  series.grid = take(sweep.grids.size());
  series.fusion = take(sweep.fusions.size());
  series.features = take(sweep.features.size());
  series.branch.scheme = take(sweep.schemes.size());
  series.branch.subset = take(sweep.subsets.size());
  series.branch.filter = take(sweep.filters.size());
  return series;
}

void for_each_series(const Sweep& sweep, std::span<const Configuration> sorted,
                     const std::function<void(const Series&, std::span<const std::size_t> points)>& visit) {
  std::vector<std::size_t> points;
  for (std::size_t index = 0; index < sorted.size(); ++index) {
    points.push_back(sorted[index].point);
    if (index + 1 < sorted.size() && sorted[index + 1].series == sorted[index].series) continue;
    visit(series_at(sweep, sorted[index].series), points);
    points.clear();
  }
}

void add_requests(const Sweep& sweep, const Contest& contest, std::span<const Configuration> sorted,
                  Stage& stage) {
  // Rules that have one arrangement and want the same points share a request.
  std::map<std::tuple<std::size_t, Arrangement::Kind, std::size_t, std::vector<std::size_t>>, Request> shared;
  for_each_series(sweep, sorted, [&](const Series& series, std::span<const std::size_t> points) {
    const auto& [branch, features, fusion, grid] = series;
    const Arrangement arrangement = arrangement_of(sweep.fusions[fusion]);
    Request& request = shared[{table_position(sweep, {branch, features, 0, grid}), arrangement.kind,
                               arrangement.folds, std::vector(points.begin(), points.end())}];
    if (!request.points) {
      std::vector<Point> list;
      for (const std::size_t point : points) list.push_back(sweep.grids[grid].points[point]);
      request = {
          branch,
          features,
          grid,
          {},
          std::make_shared<std::vector<Point>>(sorted_by_chain(*sweep.grids[grid].kind, std::move(list))),
          contest.design};
    }
    request.fusions.push_back(fusion);
  });
  for (const std::size_t subject : contest.subjects) {
    for (const auto& [key, request] : shared) stage.emplace_back(request).branch.subject = subject;
  }
}

kernels::Random search_random(const Sweep& sweep, Draw draw) {
  constexpr std::uint64_t first_stream = 0x736561726368;  // far from those that deal folds
  return {sweep.search_seed.value_or(sweep.seed), first_stream + static_cast<std::uint64_t>(draw)};
}

// The start of a shuffle, which remembers only the places that it has changed.
std::vector<std::size_t> draw_numbers(std::size_t count, std::size_t bound, kernels::Random random) {
  std::vector<std::size_t> drawn;
  std::unordered_map<std::size_t, std::size_t> moved;
  const auto at = [&](std::size_t place) { return moved.contains(place) ? moved[place] : place; };
  for (std::size_t place = 0; place < std::min(count, bound); ++place) {
    const std::size_t other = count >= bound ? place : place + random.next() % (bound - place);
    drawn.push_back(at(other));
    if (other != place) moved[other] = at(place);
  }
  std::ranges::sort(drawn);
  return drawn;
}

std::vector<Configuration> random_configurations(const Sweep& sweep) {
  std::size_t points = 0;
  for (const Grid& grid : sweep.grids) points += grid.points.size();
  std::vector<Configuration> drawn;
  for (const std::size_t number :
       draw_numbers(sweep.budget, whole_grid_count(sweep), search_random(sweep, Draw::configurations))) {
    std::size_t grid = 0, point = number % points;
    while (point >= sweep.grids[grid].points.size()) point -= sweep.grids[grid++].points.size();
    drawn.push_back({number / points * sweep.grids.size() + grid, point});
  }
  return drawn;
}

}  // namespace eegsweep
