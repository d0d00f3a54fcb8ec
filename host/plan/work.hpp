// Cuts requests into work, with estimates of its time on one thread and of its memory.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "host/plan/stages.hpp"

namespace eegsweep {

// Whole chains of one request, on all folds. A unit is stored whole or not at all.
struct Unit {
  const Request* request = nullptr;
  std::span<const Point> points;
  double seconds = 0;
  double feature_seconds = 0;  // its part of its branch's, for the progress
};

// One design on one branch.
struct BranchWork {
  Branch branch;
  Design design;
  std::vector<Unit> units;
  double feature_seconds = 0;
  double seconds = 0;        // with its units
  double working_bytes = 0;  // for the thread that runs it
  double cache_bytes = 0;    // that one fold could put to use on top
};

// What a request would take alone, whatever its grid and points.
struct RequestCost {
  double feature_seconds = 0;
  std::function<double(const ClassifierKind&, std::span<const Point> chain)> chain_seconds;
};

RequestCost request_cost(const Study& study, const Request& request);

// In the order of the stage. The work points into `requests`.
std::vector<BranchWork> plan_work(const Study& study, std::span<const Request> requests);

}  // namespace eegsweep
