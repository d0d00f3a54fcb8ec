#include "host/scheduler/branch.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "host/plan/signals.hpp"
#include "host/scheduler/device_stages.hpp"
#include "host/support/threads.hpp"

namespace eegsweep {
namespace {

using Units = std::vector<const Unit*>;

// The units that one arranger serves: those of one kind of features, and either by window or not.
void extract_kind(const WorkContext& context, const WindowedTrials& trials, const Units& units,
                  bool by_window, const UnitsHandler& handle) {
  const Sweep& sweep = context.study.sweep;
  std::set<std::size_t> asked;
  // By subject, design and the folds of a stack; then by features.
  std::map<std::tuple<std::size_t, Design, std::size_t>, std::map<std::size_t, Units>> designs;
  bool is_shared = context.study.partitions[0].size() > 1;
  for (const Unit* unit : units) {
    const Request& request = *unit->request;
    const std::size_t stack_folds = arrangement_of(sweep, request).folds;
    asked.insert(request.features);
    designs[{request.branch.subject, request.design, stack_folds}][request.features].push_back(unit);
    is_shared = is_shared || designs.size() > 1 || stack_folds > 0;
  }
  std::vector<Settings> wanted;
  for (const std::size_t features : asked) wanted.push_back(sweep.features[features]);
  PrepareFeatures prepare;
  if (context.device != nullptr) prepare = std::bind_front(&DeviceStages::prepare, context.device);
  const Arranger arranger({trials, wanted, is_shared, context.times}, by_window, prepare);

  std::vector<const std::map<std::size_t, Units>*> jobs;
  for (const auto& [key, by_features] : designs) jobs.push_back(&by_features);
  parallel_for(jobs.size(), [&](std::size_t job) {
    const Request& first = *jobs[job]->begin()->second[0]->request;
    std::vector<Folds> all = arranger.arrange(
        std::make_shared<Partitions>(partitions_of(context.study, first.branch.subject, first.design)),
        arrangement_of(sweep, first), [&] { context.channel.throw_if_stopped(); });
    const std::vector<std::size_t> order(asked.begin(), asked.end());
    parallel_for(order.size(), [&](std::size_t index) {
      const auto own = jobs[job]->find(order[index]);
      if (own == jobs[job]->end()) return;
      const Request& request = *own->second[0]->request;
      complete_problems(context.study, request.branch, request.features, context.cache_bytes, all[index]);
      handle(own->second, std::move(all[index]));
    });
  });
}

}  // namespace

void extract_features(const WorkContext& context, std::span<const Unit* const> units,
                      std::span<const kernels::Matrix> signals, const UnitsHandler& handle) {
  const Sweep& sweep = context.study.sweep;
  const WindowedTrials trials = windowed_trials(context.study, units[0]->request->branch, signals);
  std::map<std::pair<std::size_t, bool>, Units> by_kind;
  for (const Unit* unit : units) {
    const bool by_window = arrangement_of(sweep, *unit->request).kind != Arrangement::windows;
    by_kind[{sweep.features[unit->request->features].count("kind"), by_window}].push_back(unit);
  }
  for (const auto& [key, own] : by_kind) {
    context.channel.throw_if_stopped();
    extract_kind(context, trials, own, key.second, handle);
  }
}

void run_branch(const WorkContext& context, std::span<const BranchWork> work,
                std::span<const kernels::Matrix> signals) {
  Units all;
  for (const BranchWork& own : work) {
    for (const Unit& unit : own.units) all.push_back(&unit);
  }
  extract_features(context, all, signals, [&](std::span<const Unit* const> units, const Folds& folds) {
    parallel_for(units.size(),
                 [&](std::size_t unit) { context.channel.deliver(run_unit(context, *units[unit], folds)); });
  });
}

}  // namespace eegsweep
