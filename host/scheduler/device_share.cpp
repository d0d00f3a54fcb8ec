#include "host/scheduler/device_share.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <map>
#include <set>
#include <utility>

#include "host/backend/device_jobs.hpp"
#include "host/features/csp_features.hpp"
#include "host/plan/signals.hpp"
#include "host/scheduler/branch.hpp"
#include "host/scheduler/device_stages.hpp"
#include "kernels/halving.hpp"

namespace eegsweep {
namespace {

// An interruption loses the batch in hand. These are the CPU's seconds on one thread.
constexpr double batch_seconds = 600;
constexpr double batch_result_bytes = 32 << 20;  // on the host
constexpr double batch_folds = 1 << 14;          // each has a description on the host

// Calls `work(first, end)` on runs whose loads add up to 1 at most, and halves those that still do not fit.
void in_batches(std::size_t items, const std::function<double(std::size_t)>& load,
                const std::function<void(std::size_t, std::size_t)>& work) {
  for (std::size_t first = 0, end = 0; first < items; first = end) {
    double total = load(end++);
    while (end < items && (total += load(end)) <= 1) ++end;
    kernels::halve_until_it_fits(first, end, work);
  }
}

class ShareRun {
 public:
  ShareRun(const WorkContext& context, kernels::Device& device, const kernels::DeviceTrials& trials,
           Handover& handover)
      : context_(context),
        study_(context.study),
        sweep_(study_.sweep),
        device_features_(device_features(sweep_)),
        device_(device),
        trials_(trials),
        handover_(handover) {}

  // Features may take a quarter of the memory, and scores half of the rest; the remainder is workspace.
  void run(std::span<const BranchPart> all) {
    std::vector<BranchPart> parts;
    std::map<Branch, std::vector<const Unit*>> others;
    for (const BranchPart& part : all) {
      for (const Unit& unit : part.units) {
        if (!has_device_features(unit)) others[source_branch(study_, part.work->branch)].push_back(&unit);
      }
      if (std::ranges::any_of(part.units, [&](const Unit& unit) { return has_device_features(unit); }))
        parts.push_back(part);
    }
    const auto room = static_cast<double>(device_.free_bytes()) / 4;
    in_batches(
        parts.size(),
        [&](std::size_t part) {
          return std::max(feature_bytes(*parts[part].work) / room,
                          fold_count(*parts[part].work) / batch_folds);
        },
        [&](std::size_t first, std::size_t end) { run_batch(std::span(parts).subspan(first, end - first)); });
    for (const auto& [branch, units] : others) run_on_host_features(units);
  }

 private:
  // One design's folds for one number of pairs, among the device's problems.
  struct Placed {
    std::shared_ptr<const Partitions> partitions;
    std::vector<std::size_t> first_problems;  // for each repeat
  };

  struct Task {
    const Unit* unit;
    Placed folds;
  };

  const ClassifierKind& kind_of(const Unit& unit) const { return *sweep_.grids[unit.request->grid].kind; }

  bool has_device_features(const Unit& unit) const {
    return arrangement_of(sweep_, *unit.request).kind == Arrangement::windows &&
           std::ranges::binary_search(device_features_, unit.request->features);
  }

  double windows(const Branch& branch) const {
    return static_cast<double>(windows_of(study_, branch).starts.size());
  }

  const std::vector<kernels::Matrix>& signals() {
    if (signals_.empty()) signals_ = trials_.download();
    return signals_;
  }

  // The CPU's threads lead, and take turns with the device for the stages that it has kernels for.
  void run_on_host_features(std::span<const Unit* const> all) {
    DeviceStages stages(device_, trials_);
    WorkContext context = context_;
    context.device = &stages;
    extract_features(context, all, signals(), [&](std::span<const Unit* const> units, Folds folds) {
      Placed placed{folds.partitions};
      std::size_t first = 0;
      for (const Partition& partition : *folds.partitions)
        placed.first_problems.push_back(std::exchange(first, first + partition.folds));
      HostWork for_host{std::move(folds)};
      std::map<std::size_t, std::vector<Task>> by_grid;
      for (const Unit* unit : units) {
        if (!for_host.folds.failure.empty() || !suits_device(kind_of(*unit), for_host.folds.problems)) {
          for_host.units.push_back(unit);
        } else if (for_host.folds.stacks.empty()) {
          by_grid[unit->request->grid].push_back({unit, placed});
        } else {
          context.channel.deliver(run_unit(context, *unit, for_host.folds));
        }
      }
      if (!by_grid.empty()) {
        stages.in_turn([&](kernels::Device& device) {
          const auto problems = device.upload(for_host.folds.problems);
          for (const auto& [grid, tasks] : by_grid) classify_in_batches(*problems, tasks);
        });
      }
      if (!for_host.units.empty()) handover_.give(std::move(for_host));
    });
  }

  double fold_count(const BranchWork& work) const {
    return static_cast<double>(work.design.kind == Design::Kind::inner
                                   ? sweep_.cv.inner_folds.value
                                   : outer_fold_count(study_, work.branch.subject));
  }

  double feature_bytes(const BranchWork& work) const {
    const std::size_t classes = sweep_.classes.size(),
                      trials = study_.source(work.branch.subject).trials.size();
    std::size_t features = 0;
    for (const std::size_t index : device_features_)
      features += 2 * sweep_.features[index].count("pairs") * (classes == 2 ? 1 : classes);
    return windows(work.branch) * fold_count(work) * static_cast<double>(sizeof(double) * features * trials);
  }

  // It may be called again on fewer parts, and then skips the units that are done.
  void run_batch(std::span<const BranchPart> parts) {
    std::vector<kernels::CspJob> jobs;
    const std::vector<Placed> placed = place_folds(parts, jobs);
    const auto problems = [&] {
      const auto timer = context_.times.measure("features");
      return device_.csp_features(jobs);
    }();
    std::map<std::size_t, std::vector<Task>> by_grid;
    for (std::size_t index = 0; index < placed.size(); ++index) {
      const BranchPart& part = parts[index / device_features_.size()];
      const Placed& folds = placed[index];
      HostWork for_host{{folds.partitions, {}, failure_of(*problems, folds, part.work->branch)}};
      for (const Unit& unit : part.units) {
        if (unit.request->features != device_features_[index % device_features_.size()] ||
            !has_device_features(unit) || done_.contains(&unit))
          continue;
        if (for_host.folds.failure.empty() && kind_of(unit).on_device != nullptr) {
          by_grid[unit.request->grid].push_back({&unit, folds});
        } else {
          for_host.units.push_back(&unit);
        }
      }
      if (!for_host.units.empty()) hand_over(std::move(for_host), *problems, folds);
    }
    for (const auto& [grid, tasks] : by_grid) classify_in_batches(*problems, tasks);
  }

  // Adds a job for each part and repeat, and gives part x pairs.
  std::vector<Placed> place_folds(std::span<const BranchPart> parts,
                                  std::vector<kernels::CspJob>& jobs) const {
    std::map<std::pair<std::size_t, Design>, std::shared_ptr<const Partitions>> known;
    std::vector<Placed> placed;
    std::size_t problems = 0;
    for (const BranchPart& part : parts) {
      const BranchWork& work = *part.work;
      auto& partitions = known[{work.branch.subject, work.design}];
      if (!partitions)
        partitions = std::make_shared<Partitions>(partitions_of(study_, work.branch.subject, work.design));
      placed.resize(placed.size() + device_features_.size(), {partitions});
      for (const Partition& partition : *partitions) {
        jobs.push_back(csp_job(study_, work.branch, trials_, partition));
        for (Placed& folds : std::span(placed).last(device_features_.size()))
          folds.first_problems.push_back(std::exchange(problems, problems + partition.folds));
      }
    }
    return placed;
  }

  std::string failure_of(const kernels::DeviceProblems& problems, const Placed& folds, const Branch& branch) {
    for (std::size_t repeat = 0; repeat < folds.first_problems.size(); ++repeat) {
      for (std::size_t fold = 0; fold < (*folds.partitions)[repeat].folds; ++fold) {
        const kernels::FeatureFault fault = problems.fault(folds.first_problems[repeat] + fold);
        if (fault.kind == kernels::FeatureFault::none) continue;
        if (fault.kind == kernels::FeatureFault::unusable_trial) signals();
        return reason_of(fault, windowed_trials(study_, branch, signals_));
      }
    }
    return {};
  }

  void hand_over(HostWork work, const kernels::DeviceProblems& problems, const Placed& folds) {
    for (std::size_t repeat = 0; work.folds.failure.empty() && repeat < folds.first_problems.size();
         ++repeat) {
      std::vector<kernels::Problem> own =
          problems.download(folds.first_problems[repeat], (*folds.partitions)[repeat].folds);
      std::ranges::move(own, std::back_inserter(work.folds.problems));
    }
    const Request& request = *work.units[0]->request;
    for (kernels::Problem& problem : work.folds.problems)
      describe_csp_rows(problem, windows_of(study_, request.branch).starts.size());
    complete_problems(context_.study, request.branch, request.features, context_.cache_bytes, work.folds);
    done_.insert(work.units.begin(), work.units.end());
    handover_.give(std::move(work));
  }

  void classify_in_batches(const kernels::DeviceProblems& problems, std::span<const Task> tasks) {
    const auto room = static_cast<double>(device_.free_bytes()) / 2;
    const auto load = [&](std::size_t task) {
      const Unit& unit = *tasks[task].unit;
      std::size_t tested = 0;
      for (const Partition& partition : *tasks[task].folds.partitions) tested += partition.tested();
      const auto points = static_cast<double>(unit.points.size());
      const double score_bytes = windows(unit.request->branch) *
                                 static_cast<double>(sizeof(double) * sweep_.classes.size() * tested);
      const auto result_bytes = static_cast<double>((tested + 200) * unit.request->fusions.size());
      return std::max({points * score_bytes / room, points * result_bytes / batch_result_bytes,
                       unit.seconds / batch_seconds});
    };
    in_batches(tasks.size(), load, [&](std::size_t first, std::size_t end) {
      classify(problems, tasks.subspan(first, end - first));
    });
  }

  void classify(const kernels::DeviceProblems& problems, std::span<const Task> tasks) {
    const ClassifierKind& kind = kind_of(*tasks[0].unit);
    std::vector<kernels::GridJob> jobs;
    for (const auto& [unit, folds] : tasks) {
      for (std::size_t repeat = 0; repeat < folds.first_problems.size(); ++repeat) {
        jobs.push_back({folds.first_problems[repeat], &(*folds.partitions)[repeat],
                        kind.on_device(unit->points), vote_rules(sweep_, *unit->request)});
      }
    }
    const auto tallies = [&] {
      const auto timer = context_.times.measure(kind.name);
      return device_.vote(*device_.classify(problems, jobs), jobs);
    }();
    std::size_t job = 0;
    for (const auto& [unit, folds] : tasks) {
      std::vector<UnitResults> repeats(folds.first_problems.size());
      for (UnitResults& results : repeats) {
        for (const kernels::PointTally& tally : tallies[job]) results.push_back(results_of(tally, jobs[job]));
        ++job;
      }
      done_.insert(unit);
      context_.channel.advance(unit->seconds + unit->feature_seconds);
      context_.channel.deliver(finish_unit(sweep_, *unit, *folds.partitions, repeats));
    }
  }

  const WorkContext& context_;
  const Study& study_;
  const Sweep& sweep_;
  std::vector<std::size_t> device_features_;
  kernels::Device& device_;
  const kernels::DeviceTrials& trials_;
  Handover& handover_;
  std::set<const Unit*> done_;
  std::vector<kernels::Matrix> signals_;  // fetched only for the CPU's features, or to name a bad channel
};

}  // namespace

std::vector<Share> cut_into_shares(const Study& study, std::span<const BranchWork> work,
                                   std::size_t devices) {
  double total = 0;
  for (const BranchWork& branch : work) total += branch.seconds;
  const double most = devices == 1 ? HUGE_VAL : total / static_cast<double>(2 * devices);
  std::vector<Share> shares;
  double seconds = 0;
  for (const BranchWork& branch : work) {
    for (const Unit& unit : branch.units) {
      const Branch* last = shares.empty() ? nullptr : &shares.back().back().work->branch;
      if (last == nullptr ||
          source_branch(study, *last).subject != source_branch(study, branch.branch).subject ||
          last->filter != branch.branch.filter || seconds >= most) {
        shares.emplace_back();
        seconds = 0;
      }
      Share& share = shares.back();
      if (share.empty() || share.back().work != &branch) {
        share.push_back({&branch, {&unit, 0}});
        seconds += branch.feature_seconds;
      }
      share.back().units = {share.back().units.data(), &unit + 1};
      seconds += unit.seconds;
    }
  }
  return shares;
}

void run_share(const WorkContext& context, const Share& share, kernels::Device& device,
               const kernels::DeviceTrials& trials, Handover& handover) {
  ShareRun(context, device, trials, handover).run(share);
}

}  // namespace eegsweep
