#include "host/scheduler/handover.hpp"

#include <utility>

namespace eegsweep {

void Handover::give(HostWork work) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return waiting_.empty() || bytes_ < most_bytes_ || abandoned_; });
  if (abandoned_) throw Interrupted();
  const auto count = [&](const std::vector<kernels::Problem>& problems) {
    for (const kernels::Problem& problem : problems)
      bytes_ +=
          sizeof(double) * (problem.train.rows() + 1) * (problem.train.stride() + problem.test.stride());
  };
  count(work.folds.problems);
  for (const StackFold& stack : work.folds.stacks) count(stack.problems);
  waiting_.push_back(std::move(work));
  changed_.notify_all();
}

void Handover::leave() {
  const std::scoped_lock lock(mutex_);
  --givers_;
  changed_.notify_all();
}

std::vector<HostWork> Handover::take() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return !waiting_.empty() || givers_ == 0; });
  bytes_ = 0;
  changed_.notify_all();
  return std::exchange(waiting_, {});
}

void Handover::abandon() {
  const std::scoped_lock lock(mutex_);
  abandoned_ = true;
  changed_.notify_all();
}

}  // namespace eegsweep
