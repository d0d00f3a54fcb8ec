// A search is a list of stages, and a stage is a list of requests for rows.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "host/plan/designs.hpp"
#include "host/plan/keys.hpp"

namespace eegsweep {

// Sorted by chain, and shared between the requests that ask for the same points.
using PointList = std::shared_ptr<const std::vector<Point>>;

// Points of one grid on one branch. The fusion rules have one arrangement, and share the classifiers' work.
struct Request {
  Branch branch;
  std::size_t features = 0;
  std::size_t grid = 0;
  std::vector<std::size_t> fusions;
  PointList points;
  Design design;

  Series series(std::size_t fusion) const { return {branch, features, fusion, grid}; }
  std::size_t rows() const { return points->size() * fusions.size(); }
};

Arrangement arrangement_of(const Sweep& sweep, const Request& request);

// In the order of `sort_stage`.
using Stage = std::vector<Request>;

// One whole search: a design, and the subjects whose mean decides it.
struct Contest {
  Design design;
  std::vector<std::size_t> subjects;
};

// The index of the point that goes on to the windows, given the first subject's series on whole trials.
using ChoosePoint = std::function<std::size_t(const Contest&, const Series&)>;

// Every subject.
Contest full_contest(const Study& study, const Design& design = {});

// One for each outer fold, among the subjects that have it. Where subjects are pooled, one for each subject,
// since the others' training sets hold its trials.
std::vector<Contest> inner_contests(const Study& study);

// How many of such contests run at once. They share filtering and scatter, but their plans take memory.
std::size_t contests_at_once(const Study& study, const Contest& contest);

// The calls of `run_stage` that one search takes.
std::size_t stage_count(const Sweep& sweep);
// The first so many window schemes get every point of the grids.
std::size_t fully_searched_schemes(const Sweep& sweep);

// The first subject's series on whole trials that chooses the point of a second stage's series.
Series tuning_series(const Sweep& sweep, const Series& series);

// Every grid in full: on every window scheme, or on whole trials alone in a two-stage search.
Stage first_stage(const Study& study, std::span<const Contest> contests);

// The second stage of a two-stage search: one point of each grid on every window scheme.
Stage second_stage(const Study& study, std::span<const Contest> contests, const ChoosePoint& choose);

// Brings the requests that share signals together, and among them those that share scatter, then features.
void sort_stage(const Study& study, Stage& stage);

// For one subject.
std::size_t series_count(const Sweep& sweep);
// The same, or fewer where the budget cannot reach them all.
std::size_t most_tried_series(const Sweep& sweep);

// Every combination of the sweep's values.
std::size_t whole_grid_count(const Sweep& sweep);
// The configurations that the search scores on any fold.
std::size_t tried_count(const Sweep& sweep);
// Rows of the results table for one subject, over all stages.
std::size_t configuration_count(const Sweep& sweep);

}  // namespace eegsweep
