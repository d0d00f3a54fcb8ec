#include "host/plan/stages.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <tuple>

#include "host/plan/rungs.hpp"

namespace eegsweep {
namespace {

// Of the contests that run at once.
constexpr std::size_t most_requests = 50'000, most_rows = 20'000'000;
// Each computes its features anew, and is a round of jobs on a cluster.
constexpr std::size_t bayes_rounds = 6;

std::vector<std::size_t> indices(std::size_t count) {
  std::vector<std::size_t> all(count);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

// Calls `visit` with a request, still without points, for each grid under schemes [first, end).
void for_each_request(const Sweep& sweep, const Contest& contest, std::size_t first_scheme,
                      std::size_t end_scheme, const std::function<void(Request)>& visit) {
  const auto groups = group_fusions(sweep.fusions);
  for (const std::size_t subject : contest.subjects) {
    for (std::size_t filter = 0; filter < sweep.filters.size(); ++filter) {
      for (std::size_t subset = 0; subset < sweep.subsets.size(); ++subset) {
        for (std::size_t scheme = first_scheme; scheme < end_scheme; ++scheme) {
          for (std::size_t features = 0; features < sweep.features.size(); ++features) {
            for (const auto& fusions : groups) {
              for (std::size_t grid = 0; grid < sweep.grids.size(); ++grid)
                visit({{subject, filter, subset, scheme}, features, grid, fusions, {}, contest.design});
            }
          }
        }
      }
    }
  }
}

// The first `full` schemes get every point, and the others one of each grid.
std::size_t count_with(const Sweep& sweep, std::size_t full) {
  std::size_t count = 0;
  for (const Grid& grid : sweep.grids) count += grid.points.size() * full + (sweep.schemes.size() - full);
  return count * sweep.filters.size() * sweep.subsets.size() * sweep.features.size() * sweep.fusions.size();
}

}  // namespace

Arrangement arrangement_of(const Sweep& sweep, const Request& request) {
  return arrangement_of(sweep.fusions[request.fusions[0]]);
}

Contest full_contest(const Study& study, const Design& design) {
  return {design, indices(study.subjects.size())};
}

std::vector<Contest> inner_contests(const Study& study) {
  std::vector<Contest> contests;
  for (std::size_t subject = 0; subject < study.subjects.size(); ++subject) {
    for (std::size_t fold = 0; fold < outer_fold_count(study, subject); ++fold) {
      const std::size_t index = study.pool ? subject : fold;
      if (index == contests.size()) contests.push_back({{Design::Kind::inner, fold}});
      contests[index].subjects.push_back(subject);
    }
  }
  return contests;
}

std::size_t contests_at_once(const Study& study, const Contest& contest) {
  const std::size_t subjects = contest.subjects.size();
  const Sweep& sweep = study.sweep;
  const std::size_t requests =
      subjects * std::min(series_count(sweep) / sweep.fusions.size() * group_fusions(sweep.fusions).size(),
                          most_tried_series(sweep));
  return std::max<std::size_t>(
      1, std::min(most_requests / requests, most_rows / (subjects * tried_count(sweep))));
}

std::size_t fully_searched_schemes(const Sweep& sweep) {
  return sweep.strategy == Strategy::two_stage ? 1 : sweep.schemes.size();
}

std::size_t stage_count(const Sweep& sweep) {
  if (sweep.strategy == Strategy::halving) return rungs_of(sweep).size();
  if (sweep.strategy == Strategy::bayes) return std::min(bayes_rounds, tried_count(sweep));
  return fully_searched_schemes(sweep) < sweep.schemes.size() ? 2 : 1;
}

// One window cannot tie, so the first rule of an arrangement stands for the others.
Series tuning_series(const Sweep& sweep, const Series& series) {
  std::size_t first = 0;
  while (arrangement_of(sweep.fusions[first]) != arrangement_of(sweep.fusions[series.fusion])) ++first;
  return {{0, series.branch.filter, series.branch.subset, 0}, series.features, first, series.grid};
}

Stage first_stage(const Study& study, std::span<const Contest> contests) {
  std::vector<PointList> grids;
  for (const Grid& grid : study.sweep.grids) {
    grids.push_back(std::make_shared<std::vector<Point>>(sorted_by_chain(*grid.kind, grid.points)));
  }
  Stage stage;
  for (const Contest& contest : contests) {
    for_each_request(study.sweep, contest, 0, fully_searched_schemes(study.sweep), [&](Request request) {
      request.points = grids[request.grid];
      stage.push_back(std::move(request));
    });
  }
  sort_stage(study, stage);
  return stage;
}

Stage second_stage(const Study& study, std::span<const Contest> contests, const ChoosePoint& choose) {
  const Sweep& sweep = study.sweep;
  Stage stage;
  for (const Contest& contest : contests) {
    std::map<std::size_t, PointList> chosen;
    for_each_request(sweep, contest, fully_searched_schemes(sweep), sweep.schemes.size(),
                     [&](Request request) {
                       const Series control = tuning_series(sweep, request.series(request.fusions[0]));
                       PointList& points = chosen[table_position(sweep, control)];
                       if (!points)
                         points = std::make_shared<std::vector<Point>>(
                             1, sweep.grids[request.grid].points[choose(contest, control)]);
                       request.points = points;
                       stage.push_back(std::move(request));
                     });
  }
  sort_stage(study, stage);
  return stage;
}

void sort_stage(const Study& study, Stage& stage) {
  std::ranges::stable_sort(stage, {}, [&](const Request& request) {
    return std::tuple(source_branch(study, request.branch), request.branch.subject, request.design);
  });
}

std::size_t series_count(const Sweep& sweep) { return table_position(sweep, {{1}}); }

std::size_t most_tried_series(const Sweep& sweep) {
  return std::min(series_count(sweep), tried_count(sweep));
}

std::size_t whole_grid_count(const Sweep& sweep) { return count_with(sweep, sweep.schemes.size()); }

std::size_t tried_count(const Sweep& sweep) {
  const std::size_t count = count_with(sweep, fully_searched_schemes(sweep));
  return sweep.budget > 0 ? std::min(sweep.budget, count) : count;
}

std::size_t configuration_count(const Sweep& sweep) {
  return sweep.strategy == Strategy::halving ? rungs_of(sweep).back().configurations : tried_count(sweep);
}

}  // namespace eegsweep
