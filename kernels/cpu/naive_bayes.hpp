#pragma once

#include <span>

#include "kernels/fitted.hpp"
#include "kernels/points.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

// Each point is a chain of its own. Rejects a width outside [1e-30, 1e30].
void naive_bayes_grid(const Problem& problem, std::span<const NaiveBayesPoint> points, ScoreSink& sink);

// A density is its training rows, so the model keeps them: a part for each class.
Fitted fit_naive_bayes(const Problem& problem, const NaiveBayesPoint& point);
Scorer load_naive_bayes(const Fitted& fitted, std::size_t features, std::size_t classes);

}  // namespace eegsweep::kernels::cpu
