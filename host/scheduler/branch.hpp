#pragma once

#include <cstddef>
#include <span>

#include "host/plan/work.hpp"
#include "host/scheduler/channel.hpp"
#include "host/support/stage_times.hpp"

namespace eegsweep {

struct WorkContext {
  const Study& study;
  Channel& channel;
  StageTimes& times;
  std::size_t cache_bytes = 0;
};

// Takes filtered trials through features, classifiers and the vote, and delivers each unit as it ends. What
// the signals or the parameters make impossible is delivered as failed rows.
void run_branch(const WorkContext& context, const BranchWork& work, std::span<const kernels::Matrix> signals);

}  // namespace eegsweep
