#include "host/run/searcher.hpp"

#include <algorithm>
#include <future>

#include "host/scheduler/device_scheduler.hpp"
#include "host/scheduler/scheduler.hpp"

namespace eegsweep {
namespace {

// Each commit waits for the disk, so units are stored in batches this far apart.
constexpr std::chrono::milliseconds commit_interval(250);

Names stage_names(const Sweep& sweep) {
  Names names = {"read", "filter", "scatter", "csp", "features"};
  for (const Grid& grid : sweep.grids) names.push_back(grid.kind->name);
  names.insert(names.end(), {"metrics", "store"});
  return names;
}

}  // namespace

Searcher::Searcher(const Study& study, const std::filesystem::path& folder, const Resources& resources,
                   const ProgressHandler& on_progress, const Backend& backend)
    : study_(study),
      resources_(resources),
      on_progress_(on_progress),
      backend_(backend),
      ledger_(study, folder, backend),
      times_(stage_names(study.sweep)),
      outcome_{.rows = configuration_count(study.sweep) * study.subjects.size(),
               .threads = resources.threads} {}

void Searcher::run_stage(const Stage& stage, const Progress& progress, bool is_table) {
  if (is_table) {
    const auto timer = times_.measure("store");
    ledger_.add_to_table(stage);
  }
  if (detour_) return detour_(stage, progress, is_table);
  complete(stage, progress, is_table);
}

void Searcher::complete(const Stage& stage, Progress progress, bool is_table) {
  const Missing missing = [&] {
    const auto timer = times_.measure("store");
    return ledger_.missing_from(stage);
  }();
  if (is_table) {
    for (const Request& request : stage) outcome_.reused += request.rows();
    outcome_.reused -= missing.rows;
  }
  if (missing.stage.empty()) return;

  for (const Request& request : missing.stage) progress.rows += request.rows();
  // Under several tie rules, a few stored rows can be computed again along with their missing siblings.
  const auto count_rows = [&] {
    outcome_.computed += is_table ? std::min(progress.rows_done, missing.rows) : 0;
  };
  try {
    compute(missing.stage, progress);
  } catch (const Interrupted&) {
    count_rows();
    throw;
  }
  count_rows();
}

void Searcher::compute(const Stage& missing, Progress& progress) {
  const std::vector<BranchWork> work = plan_work(study_, missing);
  const Budget budget = divide_memory(study_, work, resources_);
  outcome_.threads = std::min(outcome_.threads, budget.threads);
  double seconds = 0;
  for (const BranchWork& branch : work) seconds += branch.seconds;

  Channel channel;
  auto workers = std::async(std::launch::async, [&] {
    const std::unique_ptr<Channel, void (*)(Channel*)> closer(&channel, [](Channel* open) { open->close(); });
    if (backend_.gpus.empty()) return run_work(study_, work, budget, channel, times_);
    const std::size_t spare_bytes = resources_.memory - std::min(resources_.memory, budget.peak_bytes);
    run_work_on_gpus(study_, work, budget, spare_bytes, backend_, channel, times_);
  });
  try {
    store_until_done(channel, seconds, progress);
    workers.get();
  } catch (...) {
    channel.stop();
    throw;
  }
}

void Searcher::store_until_done(Channel& channel, double estimated_seconds, Progress& progress) {
  const Stopwatch watch;
  for (bool open = true; open;) {
    if (on_progress_ && !on_progress_(progress)) channel.stop();
    std::vector<FinishedUnit> finished;
    open = channel.collect(commit_interval, finished);
    for (const FinishedUnit& unit : finished) progress.rows_done += unit.rows();
    const auto timer = times_.measure("store");
    ledger_.record(finished);
    progress.fraction = std::min(channel.done_seconds() / estimated_seconds, 1.0);
    progress.seconds = watch.seconds();
  }
  if (on_progress_) on_progress_(progress);
}

}  // namespace eegsweep
