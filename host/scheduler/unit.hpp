// Classifies and fuses one unit on the CPU.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "host/fusion/arrange.hpp"
#include "host/plan/work.hpp"
#include "host/scheduler/channel.hpp"
#include "host/support/stage_times.hpp"

namespace eegsweep {

class DeviceStages;

struct WorkContext {
  const Study& study;
  Channel& channel;
  StageTimes& times;
  std::size_t cache_bytes = 0;
  DeviceStages* device = nullptr;  // takes CSP and a stack's classifiers where it can
};

// Adds what the problems need besides features, labels and weights.
void complete_problems(const Study& study, const Branch& branch, std::size_t features,
                       std::size_t cache_bytes, Folds& folds);

std::vector<kernels::TieRule> vote_rules(const Sweep& sweep, const Request& request);

// From the results of each repeat.
FinishedUnit finish_unit(const Sweep& sweep, const Unit& unit, const Partitions& partitions,
                         std::span<UnitResults> repeats);

// What the signals or the parameters make impossible comes as failed rows.
FinishedUnit run_unit(const WorkContext& context, const Unit& unit, const Folds& folds);

}  // namespace eegsweep
