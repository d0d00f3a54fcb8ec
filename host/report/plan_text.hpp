#pragma once

#include <string>

#include "host/plan/budget.hpp"

namespace eegsweep {

// Trials per class, configurations, and estimated time and memory.
std::string plan_text(const Study& study, const Resources& resources);

}  // namespace eegsweep
