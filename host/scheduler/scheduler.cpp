#include "host/scheduler/scheduler.hpp"

#include <algorithm>
#include <atomic>
#include <map>
#include <utility>

#include "host/data/prepare.hpp"
#include "host/scheduler/branch.hpp"
#include "host/scheduler/trial_source.hpp"
#include "host/support/threads.hpp"

namespace eegsweep {
namespace {

using Signals = std::vector<kernels::Matrix>;
using SignalKey = std::pair<std::size_t, std::size_t>;  // source, filter

// The work on one source branch.
struct Job {
  Branch branch;
  std::span<const BranchWork> work;
  double seconds = 0;

  SignalKey key() const { return {branch.subject, branch.filter}; }
};

std::vector<Job> gather_jobs(const Study& study, std::span<const BranchWork> work) {
  std::vector<Job> jobs;
  for (const BranchWork& own : work) {
    const Branch branch = source_branch(study, own.branch);
    if (jobs.empty() || jobs.back().branch != branch) jobs.push_back({branch, {&own, 0}});
    jobs.back().work = {jobs.back().work.data(), &own + 1};
    jobs.back().seconds += own.seconds;
  }
  return jobs;
}

Signals filtered(const WorkContext& context, TrialSource& source, const Branch& branch) {
  const Study& study = context.study;
  const bool is_last_use = branch.filter + 1 == study.sweep.filters.size();
  return prepare_trials(
      study.source(branch.subject), study.sweep.filters[branch.filter],
      [&] { return is_last_use ? source.take(branch.subject) : Signals(source.look_at(branch.subject)); },
      context.times);
}

std::span<const Job> next_wave(const Study& study, std::span<const Job> jobs, const Budget& budget) {
  const std::size_t enough_branches = 2 * budget.threads;
  std::size_t count = 0, bytes = 0;
  for (; count < jobs.size(); ++count) {
    if (count > 0 && jobs[count].key() == jobs[count - 1].key()) continue;
    bytes += study.source(jobs[count].branch.subject).signal_bytes();
    if (count > 0 && (count >= enough_branches || bytes > budget.signal_bytes)) break;
  }
  return jobs.first(count);
}

void run_wave(const WorkContext& context, std::span<const Job> wave, TrialSource& source,
              std::size_t threads) {
  std::map<SignalKey, Signals> signals;
  for (const Job& job : wave) {
    context.channel.throw_if_stopped();
    if (!signals.contains(job.key())) signals[job.key()] = filtered(context, source, job.branch);
  }
  std::vector<Job> queue(wave.begin(), wave.end());
  std::ranges::stable_sort(queue, std::greater(), &Job::seconds);
  std::atomic<std::size_t> next = 0;
  parallel_for(std::min(threads, queue.size()), [&](std::size_t /*worker*/) {
    try {
      for (std::size_t index = next++; index < queue.size(); index = next++) {
        run_branch(context, queue[index].work, signals.at(queue[index].key()));
      }
    } catch (...) {
      next = queue.size();
      throw;
    }
  });
}

}  // namespace

void run_work(const Study& study, std::span<const BranchWork> work, const Budget& budget, Channel& channel,
              StageTimes& times) {
  const WorkContext context{study, channel, times, budget.cache_bytes};
  TrialSource source(study, times);
  const std::vector<Job> all = gather_jobs(study, work);
  with_threads(budget.threads, [&] {
    for (std::span<const Job> jobs = all; !jobs.empty();) {
      const auto wave = next_wave(study, jobs, budget);
      run_wave(context, wave, source, budget.threads);
      jobs = jobs.subspan(wave.size());
    }
  });
}

}  // namespace eegsweep
