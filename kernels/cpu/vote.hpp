// Turns window scores into trial results. `scores` is classes x (trials x windows), trial by trial.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "kernels/matrix.hpp"
#include "kernels/points.hpp"

namespace eegsweep::kernels::cpu {

// Each trial's most frequent window label. A trial that abstains gets the number of classes.
// With `draws_abstain`, scores that are level at the top give no label; a trial abstains if it has none.
void majority_vote(const Matrix& scores, std::size_t windows, TieRule tie, std::span<std::uint8_t> labels,
                   bool draws_abstain = false);

// Each trial's mean, over its windows, of the lead of class `label` over the best other class.
void mean_lead(const Matrix& scores, std::size_t windows, std::size_t label, std::span<double> leads);

}  // namespace eegsweep::kernels::cpu
