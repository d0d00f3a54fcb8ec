#include "host/validation/metrics.hpp"

#include <boost/math/distributions/binomial.hpp>

#include <algorithm>

namespace eegsweep {

ClassScores::ClassScores(std::size_t correct, std::size_t predicted, std::size_t trials)
    : precision(static_cast<double>(correct) / static_cast<double>(predicted)),
      recall(static_cast<double>(correct) / static_cast<double>(trials)),
      f_score(2 * static_cast<double>(correct) / static_cast<double>(predicted + trials)) {}

Confusion::Confusion(std::span<const std::uint8_t> truth, std::span<const std::uint8_t> predicted,
                     std::size_t classes)
    : classes_(classes), trials_(truth.size()), counts_(classes * (classes + 1)) {
  for (std::size_t trial = 0; trial < trials_; ++trial)
    ++counts_[truth[trial] * (classes + 1) + predicted[trial]];
}

std::size_t Confusion::truly(std::size_t label) const {
  std::size_t sum = 0;
  for (std::size_t predicted = 0; predicted <= classes_; ++predicted) sum += count(label, predicted);
  return sum;
}

std::size_t Confusion::predicted_as(std::size_t label) const {
  std::size_t sum = 0;
  for (std::size_t truth = 0; truth < classes_; ++truth) sum += count(truth, label);
  return sum;
}

std::size_t Confusion::correct() const {
  std::size_t sum = 0;
  for (std::size_t label = 0; label < classes_; ++label) sum += count(label, label);
  return sum;
}

double Confusion::accuracy() const { return static_cast<double>(correct()) / static_cast<double>(trials_); }

double Confusion::sensitivity(std::size_t label) const {
  return static_cast<double>(count(label, label)) / static_cast<double>(truly(label));
}

double Confusion::balanced_accuracy() const {
  double sum = 0;
  for (std::size_t label = 0; label < classes_; ++label) sum += sensitivity(label);
  return sum / static_cast<double>(classes_);
}

double Confusion::kappa() const {
  double by_chance = 0;  // times trials squared, so that it stays a whole number
  for (std::size_t label = 0; label < classes_; ++label)
    by_chance += static_cast<double>(truly(label) * predicted_as(label));
  return (static_cast<double>(correct() * trials_) - by_chance) /
         (static_cast<double>(trials_ * trials_) - by_chance);
}

double score_of(const Result& result, std::span<const std::uint8_t> truth, std::size_t classes,
                Metric metric) {
  if (result.status == Status::failed) return NAN;
  if (metric == Metric::accuracy)
    return static_cast<double>(result.correct) / static_cast<double>(truth.size());
  if (metric == Metric::roc_auc) return result.roc_auc;
  const Confusion confusion(truth, result.predictions, classes);
  return metric == Metric::kappa ? confusion.kappa() : confusion.balanced_accuracy();
}

double roc_auc(std::span<const std::uint8_t> truth, std::span<const double> scores, std::size_t label) {
  std::vector<double> others;
  others.reserve(truth.size());
  for (std::size_t trial = 0; trial < truth.size(); ++trial) {
    if (truth[trial] != label) others.push_back(scores[trial]);
  }
  std::ranges::sort(others);
  std::ptrdiff_t half_wins = 0;
  for (std::size_t trial = 0; trial < truth.size(); ++trial) {
    if (truth[trial] != label) continue;
    const auto [first_equal, first_above] = std::equal_range(others.begin(), others.end(), scores[trial]);
    half_wins += (first_equal - others.begin()) + (first_above - others.begin());
  }
  return static_cast<double>(half_wins) /
         static_cast<double>(2 * others.size() * (truth.size() - others.size()));
}

std::size_t significant_count(std::size_t trials, double chance) {
  const boost::math::binomial guessing(static_cast<double>(trials), chance);
  // The upper quantile rounds outwards: more than it is reached with a probability of 5% at most.
  return static_cast<std::size_t>(quantile(complement(guessing, 0.05))) + 1;
}

}  // namespace eegsweep
