// A stacker learns from the scores that each window's classifier gave to trials that it was not trained on.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "host/fusion/arrange.hpp"

namespace eegsweep {

// Classes x rows. Scores that are no probabilities go through the softmax.
kernels::Matrix as_probabilities(kernels::Matrix scores, const ClassifierKind& kind);

// What the stacker takes, for one point of the classifier's grid. Its features are window x class.
struct StackerInput {
  kernels::Problem problem;
  bool converged = true;
  std::string failure;
};

// Gives the sink the points' scores on the fold's problem of that index.
using ScoreProblem = std::function<void(std::size_t, kernels::ScoreSink&)>;

// For each point. `check` may throw to cancel. Without `score`, the kind's own is used.
std::vector<StackerInput> stacker_inputs(const StackFold& fold, const ClassifierKind& kind,
                                         std::span<const Point> points, const std::function<void()>& check,
                                         const ScoreProblem& score = {});

}  // namespace eegsweep
