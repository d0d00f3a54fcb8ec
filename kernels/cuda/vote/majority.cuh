// A warp takes one point: its lanes label the windows, then vote on the trials, then rank them.
#pragma once

#include <cmath>

#include "kernels/cuda/runtime/block.cuh"
#include "kernels/cuda/vote/ballot.cuh"
#include "kernels/tolerances.hpp"

namespace eegsweep::kernels::cuda {

// One trial's scores under one point.
struct TrialScores {
  DeviceSpan<const double> scores;  // class x test row
  std::size_t rows, first_row;
  std::uint32_t classes, windows;

  __device__ double operator()(std::uint32_t label, std::uint32_t window) const {
    return scores[label * rows + first_row + window];
  }
};

__device__ inline TrialScores scores_of(const Ballot& ballot, std::size_t point, std::size_t trial) {
  const BallotTrial place = ballot.trials[trial];
  const DeviceSpan<double> all = ballot.folds[place.fold].scores;
  const std::size_t size = all.size() / ballot.points;
  return {all.slice(point * size, size), size / ballot.classes, std::size_t{place.position} * ballot.windows,
          ballot.classes, ballot.windows};
}

template <class Score>
__device__ std::uint8_t first_near_highest(std::uint32_t classes, Score score) {
  double highest = -HUGE_VAL;
  for (std::uint32_t label = 0; label < classes; ++label) highest = fmax(highest, score(label));
  std::uint32_t first = 0;
  while (first + 1 < classes && !(score(first) >= highest - score_tolerance)) ++first;
  return static_cast<std::uint8_t>(first);
}

// Votes are counted anew for each class, so that a thread needs no array.
__device__ inline std::uint8_t majority(const TrialScores& scores, DeviceSpan<const std::uint8_t> labels,
                                        TieRule tie) {
  const auto votes_for = [&](std::uint32_t label) {
    std::uint32_t votes = 0;
    for (std::uint32_t window = 0; tie != TieRule::mean && window < scores.windows; ++window)
      votes += labels[window] == label ? 1 : 0;
    return votes;
  };
  std::uint32_t most = 0, winner = 0;
  bool tied = false;
  for (std::uint32_t label = 0; label < scores.classes; ++label) {
    const std::uint32_t votes = votes_for(label);
    if (votes < most) continue;
    tied = votes == most;
    if (!tied) winner = label;
    most = votes;
  }
  if (!tied || tie == TieRule::first) return static_cast<std::uint8_t>(winner);
  if (tie == TieRule::abstain) return static_cast<std::uint8_t>(scores.classes);
  return first_near_highest(scores.classes, [&](std::uint32_t label) {
    double sum = votes_for(label) == most ? 0 : -HUGE_VAL;
    for (std::uint32_t window = 0; window < scores.windows; ++window) sum += scores(label, window);
    return sum;
  });
}

__device__ inline double mean_lead(const TrialScores& scores, std::uint32_t label) {
  double sum = 0;
  for (std::uint32_t window = 0; window < scores.windows; ++window) {
    double rival = -HUGE_VAL;
    for (std::uint32_t other = 0; other < scores.classes; ++other) {
      if (other != label) rival = fmax(rival, scores(other, window));
    }
    sum += scores(label, window) - rival;
  }
  return sum / scores.windows;
}

// Gives every lane whether all scores are finite.
__device__ inline bool label_windows(const Ballot& ballot, std::size_t point,
                                     DeviceSpan<std::uint8_t> labels) {
  bool finite = true;
  for (std::size_t row = threadIdx.x; row < labels.size(); row += warp_threads) {
    const TrialScores scores = scores_of(ballot, point, row / ballot.windows);
    const auto window = static_cast<std::uint32_t>(row % ballot.windows);
    for (std::uint32_t label = 0; label < ballot.classes; ++label)
      finite = finite && fabs(scores(label, window)) < HUGE_VAL;
    labels[row] =
        first_near_highest(ballot.classes, [&](std::uint32_t label) { return scores(label, window); });
  }
  return __syncthreads_and(finite ? 1 : 0) != 0;
}

// Counts pairs of trials, in whole numbers, so the order of the sum does not matter.
__device__ inline double roc_auc(const Ballot& ballot, DeviceSpan<const double> leads, std::uint32_t label) {
  struct Pairs {
    std::uint64_t all = 0, half_wins = 0;
  } pairs;
  for (std::size_t trial = threadIdx.x; trial < leads.size(); trial += warp_threads) {
    if (ballot.trials[trial].label != label) continue;
    const double lead = leads[trial];
    for (std::size_t other = 0; other < leads.size(); ++other) {
      if (ballot.trials[other].label == label) continue;
      ++pairs.all;
      pairs.half_wins += (lead > leads[other] ? 1 : 0) + (lead >= leads[other] ? 1 : 0);
    }
  }
  pairs = warp_reduce(pairs, [](Pairs left, Pairs right) {
    return Pairs{left.all + right.all, left.half_wins + right.half_wins};
  });
  return static_cast<double>(pairs.half_wins) / static_cast<double>(2 * pairs.all);
}

__device__ inline Verdict worst_verdict(const Ballot& ballot, std::size_t point) {
  Verdict worst = Verdict::converged;
  for (std::size_t fold = 0; fold < ballot.folds.size() && worst < Verdict::bad_parameter; ++fold) {
    const Verdict verdict = ballot.folds[fold].verdicts[point];
    if (verdict > worst) worst = verdict;
  }
  return worst;
}

struct VoteArrays {
  DeviceSpan<std::uint8_t> window_labels;
  DeviceSpan<double> leads;
  DeviceSpan<std::uint8_t> predictions;
  DeviceSpan<PointOutcome> outcomes;
};

__device__ inline PointOutcome vote_on_point(const Ballot& ballot, std::size_t point,
                                             const VoteArrays& arrays) {
  const std::size_t trials = ballot.trials.size(), rows = trials * ballot.windows;
  const auto labels = arrays.window_labels.slice(ballot.first_window + point * rows, rows);
  const Verdict verdict = worst_verdict(ballot, point);
  if (verdict >= Verdict::bad_parameter) return {0, verdict};
  if (!label_windows(ballot, point, labels)) return {0, Verdict::overflow};

  const std::uint32_t curves = ballot.curves(), first_ranked = ballot.classes - curves;
  const auto leads = arrays.leads.slice(ballot.first_lead + point * curves * trials, curves * trials);
  for (std::size_t trial = threadIdx.x; trial < trials; trial += warp_threads) {
    const TrialScores scores = scores_of(ballot, point, trial);
    for (std::size_t tie = 0; tie < ballot.ties.size(); ++tie) {
      arrays.predictions[ballot.first_prediction + (point * ballot.ties.size() + tie) * trials + trial] =
          majority(scores, labels.slice(trial * ballot.windows, ballot.windows), ballot.ties[tie]);
    }
    for (std::uint32_t curve = 0; curve < curves; ++curve)
      leads[curve * trials + trial] = mean_lead(scores, first_ranked + curve);
  }
  __syncthreads();
  double sum = 0;
  for (std::uint32_t curve = 0; curve < curves; ++curve)
    sum += roc_auc(ballot, leads.slice(curve * trials, trials), first_ranked + curve);
  return {sum / curves, verdict};
}

}  // namespace eegsweep::kernels::cuda
