#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "host/scheduler/unit.hpp"

namespace eegsweep {

// Gets units that have the same folds, and may keep those. Several threads may call it at once.
using UnitsHandler = std::function<void(std::span<const Unit* const>, Folds)>;

// Makes the features that the units need. They all have one source branch, and share the work that
// needs no labels. What the signals make impossible comes as a failure of the folds.
void extract_features(const WorkContext& context, std::span<const Unit* const> units,
                      std::span<const kernels::Matrix> signals, const UnitsHandler& handle);

// Takes filtered trials through features, classifiers and fusion, and delivers each unit as it ends. All of
// `work` has one source branch.
void run_branch(const WorkContext& context, std::span<const BranchWork> work,
                std::span<const kernels::Matrix> signals);

}  // namespace eegsweep
