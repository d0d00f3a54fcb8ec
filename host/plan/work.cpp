#include "host/plan/work.hpp"

#include <algorithm>

namespace eegsweep {
namespace {

// An interruption loses the units in hand, and each unit repeats a little set-up.
constexpr double unit_seconds = 5;
constexpr std::size_t unit_points = 1024;

struct BranchSize {
  double trials, samples, channels, windows, folds, classes;

  FoldShape fold(std::size_t pairs) const {
    const double test_rows = trials * windows / folds;
    const double features =
        std::min(2.0 * static_cast<double>(pairs), channels) * (classes == 2 ? 1 : classes);
    return {trials * windows - test_rows, test_rows, features, classes};
  }
};

BranchSize size_of(const Study& study, const Branch& branch) {
  const Subject& subject = study.subjects[branch.subject];
  const auto windows = place_windows(study.sweep.schemes[branch.scheme], subject.rate, subject.samples);
  const auto real = [](std::size_t count) { return static_cast<double>(count); };
  return {
      real(subject.trials.size()), real(subject.samples),         real(subject.subsets[branch.subset].size()),
      real(windows.starts.size()), real(study.sweep.folds.value), real(study.sweep.classes.size())};
}

double feature_seconds(const BranchSize& size, const FoldShape& widest) {
  const double products =
      size.trials * size.samples * size.channels * (size.channels / 2 + size.folds * widest.features);
  const double solves = size.folds * (size.classes == 2 ? 1 : size.classes);
  return 8e-11 * products + solves * (2e-5 + 1.2e-9 * size.channels * size.channels * size.channels) +
         1e-8 * size.folds * widest.features * size.trials * size.windows;
}

double feature_bytes(const BranchSize& size, const FoldShape& widest, std::size_t pair_counts) {
  const double matrices = (size.folds + 2) * size.classes + 10;
  const double values = size.folds * widest.features * size.trials * (size.windows + 8);
  return 8 * (matrices * size.channels * (size.channels + 8) + values * static_cast<double>(pair_counts + 1));
}

std::vector<Unit> cut_into_units(const Request& request, const ClassifierKind& kind, const FoldShape& fold,
                                 double folds) {
  std::vector<Unit> units;
  for (std::span<const Point> rest = *request.points; !rest.empty();) {
    const auto chain = first_chain(kind, rest);
    rest = rest.subspan(chain.size());
    const double voting = (1e-6 + 1e-8 * fold.test_rows * fold.classes) * static_cast<double>(chain.size());
    const double seconds = folds * (kind.seconds(fold, chain) + voting);
    if (units.empty() || units.back().seconds + seconds > unit_seconds ||
        units.back().points.size() + chain.size() > unit_points) {
      units.push_back({&request, chain, seconds});
    } else {
      units.back().points = {units.back().points.data(), units.back().points.size() + chain.size()};
      units.back().seconds += seconds;
    }
  }
  return units;
}

BranchWork plan_branch(const Study& study, std::span<const Request> requests) {
  const Sweep& sweep = study.sweep;
  BranchWork work{requests[0].branch};
  const BranchSize size = size_of(study, work.branch);
  const FoldShape widest = size.fold(std::ranges::max(sweep.pairs));
  work.seconds = work.feature_seconds = feature_seconds(size, widest);
  for (const Request& request : requests) {
    const ClassifierKind& kind = *sweep.grids[request.grid].kind;
    const FoldShape fold = size.fold(sweep.pairs[request.pairs]);
    if (kind.cache_bytes != nullptr) work.cache_bytes = std::max(work.cache_bytes, kind.cache_bytes(fold));
    for (const Unit& unit : cut_into_units(request, kind, fold, size.folds)) {
      const double point_bytes = size.trials * (8 * size.classes + 4) + size.folds + 400;
      const double bytes =
          kind.working_bytes(fold, unit.points) + point_bytes * static_cast<double>(unit.points.size());
      work.working_bytes = std::max(work.working_bytes, bytes);
      work.seconds += unit.seconds;
      work.units.push_back(unit);
    }
  }
  work.working_bytes += feature_bytes(size, widest, sweep.pairs.size());
  return work;
}

}  // namespace

std::vector<BranchWork> plan_work(const Study& study, std::span<const Request> requests) {
  std::vector<BranchWork> work;
  while (!requests.empty()) {
    const auto end = std::ranges::find_if(
        requests, [&](const Request& request) { return request.branch != requests[0].branch; });
    work.push_back(plan_branch(study, {requests.begin(), end}));
    requests = {end, requests.end()};
  }
  return work;
}

}  // namespace eegsweep
