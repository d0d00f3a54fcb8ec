#include "kernels/cpu/vote.hpp"

#include <algorithm>
#include <limits>
#include <vector>

#include "kernels/tolerances.hpp"

namespace eegsweep::kernels::cpu {
namespace {

constexpr double never = -std::numeric_limits<double>::infinity();

std::size_t first_near_highest(const double* scores, std::size_t classes, std::size_t stride) {
  double highest = never;
  for (std::size_t label = 0; label < classes; ++label) highest = std::max(highest, scores[label * stride]);
  std::size_t first = classes - 1;
  for (std::size_t label = classes - 1; label-- > 0;) {
    first = scores[label * stride] >= highest - score_tolerance ? label : first;
  }
  return first;
}

// The number of classes for a draw.
std::size_t sole_highest(const double* scores, std::size_t classes, std::size_t stride) {
  const std::size_t first = first_near_highest(scores, classes, stride);
  for (std::size_t label = first + 1; label < classes; ++label) {
    if (scores[label * stride] >= scores[first * stride] - score_tolerance) return classes;
  }
  return first;
}

// The usual case, without a branch that the scores decide.
std::size_t votes_for_second(const double* first, const double* second, std::size_t windows) {
  std::size_t votes = 0;
  for (std::size_t window = 0; window < windows; ++window)
    votes += first[window] < second[window] - score_tolerance ? 1 : 0;
  return votes;
}

}  // namespace

void majority_vote(const Matrix& scores, std::size_t windows, TieRule tie, std::span<std::uint8_t> labels,
                   bool draws_abstain) {
  const std::size_t classes = scores.rows();
  const auto label_of = [&](const double* values, std::size_t stride) {
    return draws_abstain ? sole_highest(values, classes, stride)
                         : first_near_highest(values, classes, stride);
  };
  std::vector<std::size_t> tallies(classes + 1);
  const auto votes = std::span(tallies).first(classes);
  std::vector<double> sums(classes);
  const bool is_plain_pair = classes == 2 && tie != TieRule::mean && !draws_abstain;
  for (std::size_t trial = 0; trial < labels.size(); ++trial) {
    const std::size_t begin = trial * windows, end = begin + windows;
    if (is_plain_pair) {
      const std::size_t seconds = votes_for_second(scores.data(0) + begin, scores.data(1) + begin, windows);
      labels[trial] = 2 * seconds > windows ? 1 : 0;
      if (2 * seconds != windows) continue;
    }
    std::ranges::fill(tallies, 0);
    for (std::size_t window = begin; tie != TieRule::mean && window < end; ++window)
      ++tallies[label_of(scores.data() + window, scores.stride())];
    const auto most = std::ranges::max_element(votes);
    auto winner = static_cast<std::size_t>(most - votes.begin());
    const bool tied = std::ranges::count(votes, *most) > 1;
    if ((tied && tie == TieRule::abstain) || tallies[classes] == windows) {
      winner = classes;
    } else if (tied && tie != TieRule::first) {
      for (std::size_t label = 0; label < classes; ++label) {
        sums[label] = votes[label] == *most ? 0 : never;
        for (std::size_t window = begin; window < end; ++window) sums[label] += scores(label, window);
      }
      winner = label_of(sums.data(), 1);
    }
    labels[trial] = static_cast<std::uint8_t>(winner);
  }
}

void mean_lead(const Matrix& scores, std::size_t windows, std::size_t label, std::span<double> leads) {
  for (std::size_t trial = 0; trial < leads.size(); ++trial) {
    double sum = 0;
    for (std::size_t window = trial * windows; window < (trial + 1) * windows; ++window) {
      double rival = never;
      for (std::size_t other = 0; other < scores.rows(); ++other) {
        if (other != label) rival = std::max(rival, scores(other, window));
      }
      sum += scores(label, window) - rival;
    }
    leads[trial] = sum / static_cast<double>(windows);
  }
}

}  // namespace eegsweep::kernels::cpu
