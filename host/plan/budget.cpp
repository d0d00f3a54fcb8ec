#include "host/plan/budget.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/data/prepare.hpp"
#include "host/plan/bundles.hpp"
#include "host/plan/rungs.hpp"
#include "host/support/memory.hpp"
#include "host/support/text.hpp"
#include "host/support/threads.hpp"

namespace eegsweep {
namespace {

constexpr double mebibyte = 1 << 20;
// The program, its libraries, SQLite's cache, and rows on their way to the store.
constexpr double fixed_bytes = 64 * mebibyte;

double plan_bytes(const Study& study) {
  const Sweep& sweep = study.sweep;
  double bytes = 500.0 * static_cast<double>(study.subjects.size() * most_tried_series(sweep));
  if (sweep.cv.inner_folds.value > 0 || sweep.cv.permutations > 0)
    bytes *= static_cast<double>(1 + contests_at_once(study, full_contest(study)));
  for (const Grid& grid : sweep.grids) bytes += 500.0 * static_cast<double>(grid.points.size());
  if (sweep.strategy == Strategy::halving || sweep.strategy == Strategy::bayes)
    bytes += static_cast<double>(most_bundles(sweep) * (400 + 4 * study.subjects.size()));
  return bytes +
         static_cast<double>(std::min(sweep.budget, tried_count(sweep)) * (400 + 8 * study.subjects.size()));
}

// Where scores decide what comes next, a guess stands in.
std::vector<Stage> likely_stages(const Study& study, const Contest& contest) {
  const Sweep& sweep = study.sweep;
  std::vector<Stage> stages;
  const auto add = [&](const Contest& met, const std::vector<Configuration>& configurations) {
    add_requests(sweep, met, configurations, stages.emplace_back());
    sort_stage(study, stages.back());
  };
  if (sweep.strategy == Strategy::random) {
    add(contest, random_configurations(sweep));
  } else if (sweep.budget > 0) {
    const Bundles bundles(study);
    for (const Rung& rung :
         sweep.strategy == Strategy::halving ? rungs_of(sweep) : std::vector{Rung{tried_count(sweep)}})
      add(rung_contest(study, contest, rung), bundles.configurations(bundles.draw(rung.configurations)));
  } else {
    stages.push_back(first_stage(study, {&contest, 1}));
    if (stage_count(sweep) == 1) return stages;
    stages.push_back(
        second_stage(study, {&contest, 1}, [&](const Contest& /*contest*/, const Series& series) {
          return sweep.grids[series.grid].points.size() / 2;
        }));
  }
  return stages;
}

// One design stands in for `count` of its kind.
void add_searches(const Study& study, const Design& design, std::size_t count, const Resources& resources,
                  Estimate& total) {
  for (const Stage& stage : likely_stages(study, full_contest(study, design))) {
    const auto work = plan_work(study, stage);
    const Budget budget = divide_memory(study, work, resources);
    const auto cores = static_cast<double>(std::min(budget.threads, available_threads()));
    total.bytes = std::max(total.bytes, budget.peak_bytes);
    for (const BranchWork& branch : work)
      total.seconds += branch.seconds * static_cast<double>(count) / cores;
  }
}

}  // namespace

Resources default_resources() { return {available_threads(), usable_memory() / 2}; }

Budget divide_memory(const Study& study, std::span<const BranchWork> work, const Resources& resources) {
  double signals = 0, per_thread = mebibyte, wanted_cache = 0, reader = 0, preparation = 0, files = 0;
  for (const BranchWork& branch : work) {
    per_thread = std::max(per_thread, branch.working_bytes);
    wanted_cache = std::max(wanted_cache, branch.cache_bytes);
  }
  for (const Subject& subject : study.sources()) {
    signals = std::max(signals, static_cast<double>(subject.signal_bytes()));
    files = std::max(files, static_cast<double>(subject.files.size()));
    for (const SourceFile& file : subject.files)
      reader = std::max(reader, static_cast<double>(file.info.reader_bytes));
    for (const Preprocessing& preprocessing : study.sweep.filters)
      preparation = std::max(preparation, static_cast<double>(preparation_bytes(subject, preprocessing)));
  }
  // With several filters, the unfiltered trials stay in memory too.
  const double shared = fixed_bytes + plan_bytes(study) + signals * (study.sweep.filters.size() > 1 ? 2 : 1);
  const auto needed = [&](double threads) {
    return shared + threads * per_thread + std::min(threads, files) * (reader + preparation);
  };

  const auto memory = static_cast<double>(resources.memory);
  auto threads = static_cast<double>(resources.threads);
  while (threads > 1 && needed(threads) > memory) --threads;
  if (needed(threads) > memory) {
    throw InputError(fmt::format("this sweep needs {} of memory, and the budget is {}. Raise --memory.",
                                 readable_bytes(static_cast<std::size_t>(needed(1))),
                                 readable_bytes(resources.memory)));
  }
  const double cache = std::min((memory - needed(threads)) / threads, wanted_cache);
  const double spare = memory - needed(threads) - cache * threads;
  // More trials in memory help only to give many threads enough branches.
  const auto sets = static_cast<double>(study.sources().size() * study.sweep.filters.size());
  const double extra_signals = std::min(spare, signals * (std::min(threads, sets) - 1));
  const auto whole = [](double value) { return static_cast<std::size_t>(value); };
  return {whole(threads), whole(signals + extra_signals), whole(cache),
          whole(needed(threads) + cache * threads + extra_signals)};
}

Estimate estimate(const Study& study, const Resources& resources) {
  const Validation& cv = study.sweep.cv;
  Estimate total;
  add_searches(study, {}, 1, resources, total);
  if (cv.inner_folds.value > 0)
    add_searches(study, {Design::Kind::inner}, outer_fold_count(study, 0), resources, total);
  if (cv.permutations > 0)
    add_searches(study, {Design::Kind::permuted}, cv.permutations * (study.pool ? 2 : 1), resources, total);
  return total;
}

}  // namespace eegsweep
