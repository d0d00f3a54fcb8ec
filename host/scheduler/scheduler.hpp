#pragma once

#include <span>

#include "host/plan/budget.hpp"
#include "host/scheduler/channel.hpp"
#include "host/support/stage_times.hpp"

namespace eegsweep {

// Runs the work in waves. A wave reads and filters as many subjects as keep the threads busy and fit the
// budget, then runs their branches, longest first. Threads that run out of branches help with others' folds.
void run_work(const Study& study, std::span<const BranchWork> work, const Budget& budget, Channel& channel,
              StageTimes& times);

}  // namespace eegsweep
