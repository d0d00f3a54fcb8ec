// A search is a list of stages, and a stage is a list of requests for rows.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "host/plan/keys.hpp"

namespace eegsweep {

// Sorted by chain, and shared between the requests that ask for the same points.
using PointList = std::shared_ptr<const std::vector<Point>>;

// Points of one grid on one branch. The tie rules share the classifiers' work.
struct Request {
  Branch branch;
  std::size_t pairs = 0;
  std::size_t grid = 0;
  std::vector<std::size_t> ties;
  PointList points;

  Series series(std::size_t tie) const { return {branch, pairs, tie, grid}; }
  std::size_t rows() const { return points->size() * ties.size(); }
};

// In order of branch.
using Stage = std::vector<Request>;

// The index of the point that goes on to the windows, given the first subject's series on whole trials.
using ChoosePoint = std::function<std::size_t(const Series&)>;

std::size_t stage_count(const Sweep& sweep);

// Every grid in full: on every window scheme, or on whole trials alone in a two-stage search.
Stage first_stage(const Study& study);

// The second stage of a two-stage search: one point of each grid on every window scheme.
Stage second_stage(const Study& study, const ChoosePoint& choose);

// Rows of the results table for one subject, over all stages.
std::size_t configuration_count(const Sweep& sweep);

}  // namespace eegsweep
