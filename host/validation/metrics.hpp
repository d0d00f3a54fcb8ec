#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "host/store/table.hpp"
#include "host/support/metric.hpp"

namespace eegsweep {

// Precision is NaN for a class that was never predicted.
struct ClassScores {
  ClassScores(std::size_t correct, std::size_t predicted, std::size_t trials);

  double precision, recall, f_score;
};

// Counts by true and predicted class. A prediction equal to the number of classes is an abstention.
class Confusion {
 public:
  Confusion(std::span<const std::uint8_t> truth, std::span<const std::uint8_t> predicted,
            std::size_t classes);

  std::size_t count(std::size_t truth, std::size_t predicted) const {
    return counts_[truth * (classes_ + 1) + predicted];
  }
  std::size_t truly(std::size_t label) const;
  std::size_t predicted_as(std::size_t label) const;
  std::size_t correct() const;
  double accuracy() const;
  double sensitivity(std::size_t label) const;
  double balanced_accuracy() const;
  double kappa() const;

 private:
  std::size_t classes_, trials_;
  std::vector<std::size_t> counts_;
};

// NaN for a failed result. `truth` has a label for each of its predictions.
double score_of(const Result& result, std::span<const std::uint8_t> truth, std::size_t classes,
                Metric metric);

// Scores that differ by less than this are tied.
inline constexpr double score_tolerance = 1e-10;

// One configuration's accuracy or other score, averaged over the subjects on which it did not fail.
struct MeanScore {
  std::size_t subjects = 0;
  double sum = 0;

  void add(double score) {
    if (std::isnan(score)) return;
    ++subjects;
    sum += score;
  }
  void add(std::size_t correct, std::size_t trials) {
    add(static_cast<double>(correct) / static_cast<double>(trials));
  }
  double mean() const { return sum / static_cast<double>(subjects); }
  // Failing on a hard subject must not be a way to win, and rounding must not break a tie.
  bool beats(const MeanScore& other) const {
    return subjects != other.subjects ? subjects > other.subjects : sum > other.sum + score_tolerance;
  }
};

// The chance that a trial of class `label` scores above a trial of another class; a tie counts half.
double roc_auc(std::span<const std::uint8_t> truth, std::span<const double> scores, std::size_t label);

// The fewest correct of `trials` that guessing at the rate `chance` reaches with a probability of 5% at most.
std::size_t significant_count(std::size_t trials, double chance);

}  // namespace eegsweep
