#pragma once

#include <span>

#include "kernels/cpu/learning/linear_model.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

// Each point is a positive c. All form one chain.
void logistic_grid(const Problem& problem, std::span<const double> costs, ScoreSink& sink);

// For load_linear_model.
Fitted fit_logistic(const Problem& problem, double c);

}  // namespace eegsweep::kernels::cpu
