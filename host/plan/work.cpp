#include "host/plan/work.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "host/features/transforms.hpp"
#include "host/plan/signals.hpp"

namespace eegsweep {
namespace {

// An interruption loses the units in hand, and each unit repeats a little set-up.
constexpr double unit_seconds = 5;
constexpr std::size_t unit_points = 1024;

double real(std::size_t count) { return static_cast<double>(count); }

BranchShape shape_of(const Study& study, const Branch& branch, const Design& design) {
  const Partition& outer = study.partitions[branch.subject][0];
  BranchShape shape{window_shape(study, branch), real(outer.trials.size()),
                    real(windows_of(study, branch).starts.size()),
                    real(outer_fold_count(study, branch.subject))};
  shape.test_trials = real(outer.tested()) / real(outer.folds);
  shape.training_trials = shape.trials - shape.test_trials;
  if (design.kind == Design::Kind::inner) {
    shape.folds = real(study.sweep.cv.inner_folds.value);
    shape.test_trials = shape.training_trials / shape.folds;
    shape.training_trials -= shape.test_trials;
  }
  if (design.screening > 0) shape.folds = std::ceil(shape.folds / real(design.screening));
  // A margin cuts each fold's trials into three groups.
  shape.groups = shape.folds * (study.sweep.cv.margin > 0 ? 3 : 1);
  shape.is_shared = study.pool || !design.is_table() || study.partitions[0].size() > 1;
  return shape;
}

// The problems that one request's classifier gets.
struct Load {
  FoldShape fold;
  double count = 0;
  double raw_features = 0;  // before any transform

  double bytes() const { return 8 * count * fold.features * (fold.rows + fold.test_rows + 16); }
};

Load load_of(const BranchShape& shape, const Settings& features, const Arrangement& arrangement) {
  const double rows = arrangement.kind == Arrangement::windows ? shape.windows : 1;
  const double width = real(kind_of(features).width(shape.window, features)) *
                       (arrangement.kind == Arrangement::joined ? shape.windows : 1);
  const double each_fold =
      arrangement.kind == Arrangement::stacked ? shape.windows * real(arrangement.folds + 1) : 1;
  return {{shape.training_trials * rows, shape.test_trials * rows,
           transformed_width(width, shape.training_trials * rows, features), real(shape.window.classes)},
          shape.folds * each_fold,
          width};
}

// Of one kind of features under one arrangement.
FeatureCost cost_of(BranchShape shape, std::span<const Settings> wanted, const Arrangement& arrangement) {
  const BranchShape whole = shape;
  const double views = arrangement.kind == Arrangement::windows ? 1 : std::exchange(shape.windows, 1);
  shape.is_shared = shape.is_shared || arrangement.folds > 0;
  FeatureCost cost = kind_of(wanted[0]).cost(shape, wanted);
  cost = {cost.shared_seconds * views, cost.fit_seconds * views * real(arrangement.folds + 1),
          cost.bytes * views};
  for (const Settings& features : wanted) {
    const Load load = load_of(whole, features, arrangement);
    cost.fit_seconds += load.count * transform_seconds(load.raw_features, load.fold.rows, features);
    cost.bytes += load.bytes() + 24 * load.raw_features * (load.fold.rows + load.fold.test_rows);
  }
  return cost;
}

// The kinds are worked through one after another, so the largest sets the memory.
FeatureCost feature_cost(const Sweep& sweep, const BranchShape& shape, std::span<const Request> requests) {
  std::map<std::tuple<std::size_t, Arrangement::Kind, std::size_t>, std::set<std::size_t>> jobs;
  for (const Request& request : requests) {
    const auto [kind, folds] = arrangement_of(sweep, request);
    jobs[{sweep.features[request.features].count("kind"), kind, folds}].insert(request.features);
  }
  FeatureCost total;
  for (const auto& [key, indices] : jobs) {
    std::vector<Settings> wanted;
    for (const std::size_t index : indices) wanted.push_back(sweep.features[index]);
    const FeatureCost cost = cost_of(shape, wanted, {std::get<1>(key), std::get<2>(key)});
    total = {total.shared_seconds + cost.shared_seconds, total.fit_seconds + cost.fit_seconds,
             std::max(total.bytes, cost.bytes)};
  }
  return total;
}

// For one point on one fold.
double stacker_seconds(const Sweep& sweep, const Request& request, const BranchShape& shape) {
  if (arrangement_of(sweep, request).kind != Arrangement::stacked) return 0;
  const auto classes = real(shape.window.classes);
  double seconds = 0;
  for (const std::size_t fusion : request.fusions) {
    const Stacker stacker = stacker_of(sweep.fusions[fusion]);
    seconds += stacker.kind->seconds(
        {shape.training_trials, shape.test_trials, shape.windows * classes, classes}, {&stacker.point, 1});
  }
  return seconds;
}

// What a point costs besides its classifier.
double point_seconds(const Sweep& sweep, const Request& request, const BranchShape& shape,
                     const FoldShape& fold) {
  return shape.folds * (1e-6 + 1e-8 * fold.test_rows * fold.classes + stacker_seconds(sweep, request, shape));
}

double chain_seconds(const ClassifierKind& kind, std::span<const Point> chain, const Load& load,
                     double each_point) {
  return load.count * kind.seconds(load.fold, chain) + each_point * real(chain.size());
}

std::vector<Unit> cut_into_units(const Request& request, const ClassifierKind& kind, const Load& load,
                                 double each_point) {
  std::vector<Unit> units;
  for (std::span<const Point> rest = *request.points; !rest.empty();) {
    const auto chain = first_chain(kind, rest);
    rest = rest.subspan(chain.size());
    const double seconds = chain_seconds(kind, chain, load, each_point);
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

// `follows_sibling` says that earlier work does what needs no labels.
BranchWork plan_branch(const Study& study, std::span<const Request> requests, bool follows_sibling) {
  const Sweep& sweep = study.sweep;
  BranchWork work{requests[0].branch, requests[0].design};
  const BranchShape shape = shape_of(study, work.branch, work.design);
  const FeatureCost features = feature_cost(sweep, shape, requests);
  work.seconds = work.feature_seconds =
      features.fit_seconds + (follows_sibling ? 0 : features.shared_seconds);
  for (const Request& request : requests) {
    const ClassifierKind& kind = *sweep.grids[request.grid].kind;
    const Arrangement arrangement = arrangement_of(sweep, request);
    const Load load = load_of(shape, sweep.features[request.features], arrangement);
    const FoldShape& fold = load.fold;
    if (kind.cache_bytes != nullptr) work.cache_bytes = std::max(work.cache_bytes, kind.cache_bytes(fold));
    const double each_point = point_seconds(sweep, request, shape, fold);
    const double point_bytes =
        shape.folds * shape.test_trials * (8 * fold.classes + 4) + shape.folds + 400 +
        (arrangement.folds > 0 ? 8 * shape.windows * fold.classes * (shape.trials + 16) : 0);
    for (const Unit& unit : cut_into_units(request, kind, load, each_point)) {
      const double bytes = kind.working_bytes(fold, unit.points) + point_bytes * real(unit.points.size());
      work.working_bytes = std::max(work.working_bytes, bytes);
      work.seconds += unit.seconds;
      work.units.push_back(unit);
    }
  }
  for (Unit& unit : work.units) unit.feature_seconds = work.feature_seconds / real(work.units.size());
  work.working_bytes += features.bytes;
  return work;
}

}  // namespace

RequestCost request_cost(const Study& study, const Request& request) {
  const Sweep& sweep = study.sweep;
  const BranchShape shape = shape_of(study, request.branch, request.design);
  const FeatureCost features = feature_cost(sweep, shape, {&request, 1});
  const Load load = load_of(shape, sweep.features[request.features], arrangement_of(sweep, request));
  const double each_point = point_seconds(sweep, request, shape, load.fold);
  return {features.shared_seconds + features.fit_seconds,
          [=](const ClassifierKind& kind, std::span<const Point> chain) {
            return chain_seconds(kind, chain, load, each_point);
          }};
}

std::vector<BranchWork> plan_work(const Study& study, std::span<const Request> requests) {
  std::vector<BranchWork> work;
  while (!requests.empty()) {
    const auto end = std::ranges::find_if(requests, [&](const Request& request) {
      return request.branch != requests[0].branch || request.design != requests[0].design;
    });
    const bool follows_sibling =
        !work.empty() && source_branch(study, work.back().branch) == source_branch(study, requests[0].branch);
    work.push_back(plan_branch(study, {requests.begin(), end}, follows_sibling));
    requests = {end, requests.end()};
  }
  return work;
}

}  // namespace eegsweep
