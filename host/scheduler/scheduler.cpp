#include "host/scheduler/scheduler.hpp"

#include <algorithm>
#include <atomic>
#include <map>
#include <optional>
#include <utility>

#include "host/scheduler/branch.hpp"
#include "host/support/threads.hpp"
#include "kernels/cpu/filter.hpp"

namespace eegsweep {
namespace {

using Signals = std::vector<kernels::Matrix>;
using SignalKey = std::pair<std::size_t, std::size_t>;  // subject, filter

SignalKey key_of(const BranchWork& work) { return {work.branch.subject, work.branch.filter}; }

// Reads each subject once for all its filters.
class SignalSource {
 public:
  explicit SignalSource(const WorkContext& context) : context_(context) {}

  Signals filtered(const SignalKey& key) {
    const Study& study = context_.study;
    const Subject& subject = study.subjects[key.first];
    if (loaded_ != key.first) {
      const auto timer = context_.times.measure("read");
      unfiltered_.clear();
      unfiltered_ = read_trials(subject);
      loaded_ = key.first;
    }
    const bool is_last_use = key.second + 1 == study.sweep.filters.size();
    Signals signals = is_last_use ? std::exchange(unfiltered_, {}) : unfiltered_;
    const auto sections = design_elliptic(study.sweep.filters[key.second], subject.rate);
    parallel_for(signals.size(), [&](std::size_t trial) {
      const auto timer = context_.times.measure("filter");
      kernels::cpu::filter_and_centre(signals[trial], sections);
    });
    return signals;
  }

 private:
  const WorkContext& context_;
  std::optional<std::size_t> loaded_;
  Signals unfiltered_;
};

std::span<const BranchWork> next_wave(const Study& study, std::span<const BranchWork> work,
                                      const Budget& budget) {
  const std::size_t enough_branches = 2 * budget.threads;
  std::size_t count = 0, bytes = 0;
  for (; count < work.size(); ++count) {
    if (count > 0 && key_of(work[count]) == key_of(work[count - 1])) continue;
    bytes += study.subjects[work[count].branch.subject].signal_bytes();
    if (count > 0 && (count >= enough_branches || bytes > budget.signal_bytes)) break;
  }
  return work.first(count);
}

void run_wave(const WorkContext& context, std::span<const BranchWork> wave, SignalSource& source,
              std::size_t threads) {
  std::map<SignalKey, Signals> signals;
  std::vector<const BranchWork*> queue;
  for (const BranchWork& work : wave) {
    context.channel.throw_if_stopped();
    if (!signals.contains(key_of(work))) signals[key_of(work)] = source.filtered(key_of(work));
    queue.push_back(&work);
  }
  std::ranges::stable_sort(queue, std::greater(), &BranchWork::seconds);
  std::atomic<std::size_t> next = 0;
  parallel_for(std::min(threads, queue.size()), [&](std::size_t /*worker*/) {
    try {
      for (std::size_t index = next++; index < queue.size(); index = next++) {
        run_branch(context, *queue[index], signals.at(key_of(*queue[index])));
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
  SignalSource source(context);
  with_threads(budget.threads, [&] {
    while (!work.empty()) {
      const auto wave = next_wave(study, work, budget);
      run_wave(context, wave, source, budget.threads);
      work = work.subspan(wave.size());
    }
  });
}

}  // namespace eegsweep
