#pragma once

#include <cstddef>
#include <span>

#include "kernels/fitted.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

// Each point is a positive smoothing: the share of the largest variance that is added to every variance.
void gaussian_bayes_grid(const Problem& problem, std::span<const double> smoothings, ScoreSink& sink);

// `means` and `variances` (classes x features), and `priors` (1 x classes).
Fitted fit_gaussian_bayes(const Problem& problem, double smoothing);
Scorer load_gaussian_bayes(const Fitted& fitted, std::size_t features, std::size_t classes);

}  // namespace eegsweep::kernels::cpu
