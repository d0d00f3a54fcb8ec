#include "host/plan/stages.hpp"

#include <map>
#include <numeric>

namespace eegsweep {
namespace {

// Calls `visit` with a request, still without points, for each grid under schemes [first, end).
void for_each_request(const Study& study, std::size_t first_scheme, std::size_t end_scheme,
                      const std::function<void(Request)>& visit) {
  const Sweep& sweep = study.sweep;
  std::vector<std::size_t> ties(sweep.ties.size());
  std::iota(ties.begin(), ties.end(), 0);
  for (std::size_t subject = 0; subject < study.subjects.size(); ++subject) {
    for (std::size_t filter = 0; filter < sweep.filters.size(); ++filter) {
      for (std::size_t subset = 0; subset < sweep.subsets.size(); ++subset) {
        for (std::size_t scheme = first_scheme; scheme < end_scheme; ++scheme) {
          for (std::size_t pairs = 0; pairs < sweep.pairs.size(); ++pairs) {
            for (std::size_t grid = 0; grid < sweep.grids.size(); ++grid)
              visit({{subject, filter, subset, scheme}, pairs, grid, ties});
          }
        }
      }
    }
  }
}

std::size_t fully_searched_schemes(const Sweep& sweep) {
  return sweep.strategy == Strategy::two_stage ? 1 : sweep.schemes.size();
}

}  // namespace

std::size_t stage_count(const Sweep& sweep) {
  return fully_searched_schemes(sweep) < sweep.schemes.size() ? 2 : 1;
}

Stage first_stage(const Study& study) {
  std::vector<PointList> grids;
  for (const Grid& grid : study.sweep.grids) {
    grids.push_back(std::make_shared<std::vector<Point>>(sorted_by_chain(*grid.kind, grid.points)));
  }
  Stage stage;
  for_each_request(study, 0, fully_searched_schemes(study.sweep), [&](Request request) {
    request.points = grids[request.grid];
    stage.push_back(std::move(request));
  });
  return stage;
}

Stage second_stage(const Study& study, const ChoosePoint& choose) {
  const Sweep& sweep = study.sweep;
  std::map<std::size_t, PointList> chosen;
  Stage stage;
  for_each_request(study, fully_searched_schemes(sweep), sweep.schemes.size(), [&](Request request) {
    // One window cannot tie, so any tie rule's series will do.
    const Series control{
        {0, request.branch.filter, request.branch.subset, 0}, request.pairs, 0, request.grid};
    PointList& points = chosen[table_position(sweep, control)];
    if (!points)
      points = std::make_shared<std::vector<Point>>(1, sweep.grids[request.grid].points[choose(control)]);
    request.points = points;
    stage.push_back(std::move(request));
  });
  return stage;
}

std::size_t configuration_count(const Sweep& sweep) {
  const std::size_t full = fully_searched_schemes(sweep);
  std::size_t count = 0;
  for (const Grid& grid : sweep.grids) count += grid.points.size() * full + (sweep.schemes.size() - full);
  return count * sweep.filters.size() * sweep.subsets.size() * sweep.pairs.size() * sweep.ties.size();
}

}  // namespace eegsweep
