#include "host/scheduler/unit.hpp"

#include "host/fusion/ballot.hpp"
#include "host/fusion/stack.hpp"
#include "host/scheduler/device_stages.hpp"
#include "host/support/threads.hpp"
#include "host/validation/metrics.hpp"

namespace eegsweep {
namespace {

// The kernel's points are the unit's from `first_point` on.
class FoldSink : public kernels::ScoreSink {
 public:
  FoldSink(Ballot& ballot, std::size_t fold, const Channel& channel, std::size_t first_point = 0,
           bool converged = true)
      : ballot_(ballot), fold_(fold), channel_(channel), first_point_(first_point), converged_(converged) {}

  void accept(std::size_t point, const kernels::Matrix& scores, bool converged) override {
    throw_if_cancelled();
    ballot_.count(fold_, first_point_ + point, scores, converged && converged_);
  }
  void reject(std::size_t point, std::string_view reason) override {
    ballot_.fail(fold_, first_point_ + point, reason);
  }
  void throw_if_cancelled() const override { channel_.throw_if_stopped(); }

 private:
  Ballot& ballot_;
  std::size_t fold_;
  const Channel& channel_;
  std::size_t first_point_;
  bool converged_;
};

// There is a ballot for each of the unit's stackers.
void run_stack(const WorkContext& context, const Unit& unit, const StackFold& stack, std::size_t fold,
               std::span<Ballot> ballots) {
  const Sweep& sweep = context.study.sweep;
  const ClassifierKind& kind = *sweep.grids[unit.request->grid].kind;
  const auto check = [&] { context.channel.throw_if_stopped(); };
  const auto inputs = context.device != nullptr && suits_device(kind, stack.problems)
                          ? context.device->stack(stack, kind, unit.points, check)
                          : stacker_inputs(stack, kind, unit.points, check);
  for (std::size_t rule = 0; rule < ballots.size(); ++rule) {
    const Stacker stacker = stacker_of(sweep.fusions[unit.request->fusions[rule]]);
    for (std::size_t point = 0; point < inputs.size(); ++point) {
      FoldSink sink(ballots[rule], fold, context.channel, point, inputs[point].converged);
      if (inputs[point].failure.empty()) {
        stacker.kind->score(inputs[point].problem, {&stacker.point, 1}, sink);
      } else {
        sink.reject(0, inputs[point].failure);
      }
    }
  }
}

// The partition's folds are those of `folds` from `first` on.
UnitResults run_repeat(const WorkContext& context, const Unit& unit, const Partition& partition,
                       const Folds& folds, std::size_t first) {
  const Sweep& sweep = context.study.sweep;
  const ClassifierKind& kind = *sweep.grids[unit.request->grid].kind;
  const std::size_t points = unit.points.size(), rules = unit.request->fusions.size();
  const double seconds =
      (unit.seconds + unit.feature_seconds) / static_cast<double>(folds.partitions->size());
  if (!folds.failure.empty()) {
    context.channel.advance(seconds);
    return {points, {rules, Result{Status::failed, folds.failure}}};
  }
  std::vector<Ballot> ballots;
  if (folds.stacks.empty()) {
    ballots.emplace_back(partition, vote_rules(sweep, *unit.request), points, kind.abstains);
  } else {
    ballots.assign(rules, Ballot(partition, {kernels::TieRule::score}, points));
  }
  parallel_for(partition.folds, [&](std::size_t fold) {
    context.channel.throw_if_stopped();
    const auto timer = context.times.measure(kind.name);
    if (folds.stacks.empty()) {
      FoldSink sink(ballots[0], fold, context.channel);
      kind.score(folds.problems[first + fold], unit.points, sink);
    } else {
      run_stack(context, unit, folds.stacks[first + fold], fold, ballots);
    }
    context.channel.advance(seconds / static_cast<double>(partition.folds));
  });
  const auto timer = context.times.measure("metrics");
  UnitResults results;
  for (std::size_t point = 0; point < points; ++point) {
    results.push_back(ballots[0].results(point));
    for (const Ballot& ballot : std::span(ballots).subspan(1))
      results.back().push_back(ballot.results(point)[0]);
  }
  return results;
}

}  // namespace

void complete_problems(const Study& study, const Branch& branch, std::size_t features,
                       std::size_t cache_bytes, Folds& folds) {
  const auto complete = [&](std::span<kernels::Problem> problems, std::size_t fold) {
    std::uint64_t seed = problem_seed(study, branch, features, fold);
    for (kernels::Problem& problem : problems) {
      problem.seed = seed++;
      problem.cache_bytes = cache_bytes;
    }
  };
  for (std::size_t fold = 0; fold < folds.problems.size(); ++fold) complete({&folds.problems[fold], 1}, fold);
  for (std::size_t fold = 0; fold < folds.stacks.size(); ++fold) complete(folds.stacks[fold].problems, fold);
}

std::vector<kernels::TieRule> vote_rules(const Sweep& sweep, const Request& request) {
  std::vector<kernels::TieRule> rules;
  for (const std::size_t fusion : request.fusions) rules.push_back(vote_rule(sweep.fusions[fusion]));
  return rules;
}

FinishedUnit finish_unit(const Sweep& sweep, const Unit& unit, const Partitions& partitions,
                         std::span<UnitResults> repeats) {
  UnitResults& results = repeats[0];
  for (std::size_t point = 0; repeats.size() > 1 && point < results.size(); ++point) {
    for (std::size_t rule = 0; rule < results[point].size(); ++rule) {
      std::vector<Result> own;
      for (UnitResults& repeat : repeats) own.push_back(std::move(repeat[point][rule]));
      results[point][rule] = join_repeats(own);
    }
  }
  if (unit.request->design.is_table()) return {&unit, std::move(results)};
  FinishedUnit finished{&unit};
  const std::vector<std::uint8_t> truth = tested_labels(partitions);
  for (const auto& point : results) {
    for (const Result& result : point)
      finished.scores.push_back(score_of(result, truth, sweep.classes.size(), sweep.metric));
  }
  return finished;
}

FinishedUnit run_unit(const WorkContext& context, const Unit& unit, const Folds& folds) {
  std::vector<UnitResults> repeats;
  std::size_t first = 0;
  for (const Partition& partition : *folds.partitions) {
    repeats.push_back(run_repeat(context, unit, partition, folds, first));
    first += partition.folds;
  }
  const auto timer = context.times.measure("metrics");
  return finish_unit(context.study.sweep, unit, *folds.partitions, repeats);
}

}  // namespace eegsweep
