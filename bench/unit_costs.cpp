#include "bench/unit_costs.hpp"

#include <nlohmann/json.hpp>

#include <cmath>
#include <ctime>
#include <fstream>
#include <map>
#include <set>

#include "host/data/prepare.hpp"
#include "host/plan/budget.hpp"
#include "host/scheduler/branch.hpp"
#include "host/scheduler/trial_source.hpp"
#include "host/support/threads.hpp"
#include "kernels/random.hpp"

namespace eegsweep::bench {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ChainCost, points, whole, alone)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SeriesCost, features, first_fold_features, chains, chain_of_point)

namespace {

double timed(const std::function<void()>& work) {
  const double start = cpu_seconds();
  work();
  return cpu_seconds() - start;
}

// The request meets one fold, which stands for all.
void time_chains(const WorkContext& context, const Request& request, const Folds& folds,
                 kernels::Random& random, SeriesCost& cost) {
  const auto seconds = [&](std::span<const Point> points) {
    return static_cast<double>(request.design.screening) * timed([&] {
             run_unit(context, {&request, points}, folds);
           });
  };
  cost.chain_of_point.resize(request.points->size());
  for (std::span<const Point> rest = *request.points; !rest.empty();) {
    const auto chain = first_chain(*context.study.sweep.grids[request.grid].kind, rest);
    rest = rest.subspan(chain.size());
    for (const Point& point : chain) cost.chain_of_point[point.index] = cost.chains.size();
    const double whole = seconds(chain);
    cost.chains.push_back(
        {chain.size(), whole,
         chain.size() == 1 ? whole : seconds(chain.subspan(random.next() % chain.size(), 1))});
  }
}

}  // namespace

double cpu_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

UnitCosts::UnitCosts(const Study& study, const std::filesystem::path& file) : study_(study) {
  const Sweep& sweep = study.sweep;
  if (sweep.filters.size() * sweep.features.size() * sweep.fusions.size() > 1)
    throw InputError("costs are measured for one filter, one kind of features and one fusion rule.");
  if (std::ifstream stream(file); stream) {
    const auto json = nlohmann::json::parse(stream);
    json.at("signals").get_to(signals_);
    json.at("series").get_to(series_);
    if (series_.size() != series_count(sweep)) throw InputError(file, "is of another sweep.");
    return;
  }
  with_threads(1, [&] { measure(); });
  std::ofstream(file) << nlohmann::json{{"signals", signals_}, {"series", series_}};
}

void UnitCosts::measure() {
  const Contest first_fold = full_contest(study_, {.screening = outer_fold_count(study_, 0)});
  const Stage stage = first_stage(study_, {&first_fold, 1});
  const std::vector<BranchWork> work = plan_work(study_, stage);
  Channel channel;
  StageTimes times;
  const WorkContext context{study_, channel, times,
                            divide_memory(study_, work, default_resources()).cache_bytes};
  TrialSource source(study_, times);
  std::vector<kernels::Matrix> signals;
  signals_ = timed([&] {
    signals = prepare_trials(
        study_.source(0), study_.sweep.filters[0], [&] { return source.take(0); }, times);
  });

  kernels::Random random(1);
  series_.resize(series_count(study_.sweep));
  for (const BranchWork& branch : work) {
    Folds folds;
    const auto time_features = [&](const Design& design) {
      Request request = *branch.units[0].request;
      request.design = design;
      const Unit unit{&request};
      const std::vector<const Unit*> units = {&unit};
      return timed([&] {
        extract_features(context, units, signals,
                         [&](auto /*units*/, Folds made) { folds = std::move(made); });
      });
    };
    const double features = time_features({}), first_fold_features = time_features(first_fold.design);
    for (const Unit& unit : branch.units) {
      SeriesCost& cost = series_[table_position(study_.sweep, unit.request->series(0))];
      if (!cost.chains.empty()) continue;
      cost = {features, first_fold_features};
      time_chains(context, *unit.request, folds, random, cost);
    }
  }
}

double UnitCosts::of_stage(const Stage& stage) const {
  if (stage.empty()) return 0;
  const auto all_folds = static_cast<double>(outer_fold_count(study_, 0));
  const auto folds = static_cast<double>(partitions_of(study_, 0, stage[0].design)[0].folds);
  double seconds = signals_;
  std::set<Branch> paid;
  for (const Request& request : stage) {
    const SeriesCost& cost = series_[table_position(study_.sweep, request.series(0))];
    if (paid.insert(request.branch).second)
      seconds += std::lerp(cost.first_fold_features, cost.features, (folds - 1) / (all_folds - 1));
    std::map<std::size_t, double> counts;
    for (const Point& point : *request.points) ++counts[cost.chain_of_point[point.index]];
    for (const auto& [chain, count] : counts) {
      const auto& [points, whole, alone] = cost.chains[chain];
      const double reach = points == 1 ? 1 : std::log(count) / std::log(static_cast<double>(points));
      seconds += folds / all_folds * alone * std::pow(whole / alone, reach);
    }
  }
  return seconds;
}

}  // namespace eegsweep::bench
