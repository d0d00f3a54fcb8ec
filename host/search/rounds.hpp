// Takes the searches that have a budget through their rounds. It does not know where scores come from.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "host/plan/space.hpp"

namespace eegsweep {

// What one stage scores of one contest. A screening has other folds or fewer subjects than the contest.
struct Round {
  Contest contest;
  std::vector<Configuration> configurations;  // sorted
};

// Subjects x configurations of a round; NaN where one failed.
using RoundScores = std::vector<std::vector<double>>;

struct Referee {
  // Gets one round of each contest. Stages count from 0.
  std::function<void(std::span<const Round>, std::size_t stage)> play;
  // Of a round that has been played.
  std::function<RoundScores(const Round&)> scores;
};

Stage stage_of(const Study& study, std::span<const Round> rounds);

// For each contest, the configurations that met all of its folds and subjects, sorted.
std::vector<std::vector<Configuration>> play_rounds(const Study& study, std::span<const Contest> contests,
                                                    const Referee& referee);

}  // namespace eegsweep
