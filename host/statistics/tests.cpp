#include "host/statistics/tests.hpp"

#include "host/statistics/distributions.hpp"
#include "host/statistics/estimates.hpp"
#include "host/statistics/sample.hpp"

namespace eegsweep::statistics {
namespace {

// D'Agostino and Stephens's fit, for an estimated mean and variance.
double normality_p(double statistic, double count) {
  // The last parabola turns upwards far out, so it is cut off where p is 4e-24.
  const double adjusted = std::min(statistic * (1 + 0.75 / count + 2.25 / (count * count)), 10.0);
  const auto fit = [&](double constant, double linear, double square) {
    return std::exp(constant + adjusted * (linear + adjusted * square));
  };
  if (adjusted < 0.2) return 1 - fit(-13.436, 101.14, -223.73);
  if (adjusted < 0.34) return 1 - fit(-8.318, 42.796, -59.938);
  if (adjusted < 0.6) return fit(0.9177, -4.279, -1.38);
  return fit(1.2937, -5.709, 0.0186);
}

std::vector<double> standardised(Sample values) {
  const double centre = mean(values), deviation = standard_deviation(values, centre);
  std::vector<double> scores(values.begin(), values.end());
  for (double& score : scores) score = (score - centre) / deviation;
  return scores;
}

}  // namespace

Normality anderson_darling(Sample values) {
  if (!varies(values)) return {undefined, undefined};
  std::vector<double> scores = standardised(values);
  std::ranges::sort(scores);
  double sum = 0;
  for (std::size_t index = 0; index < scores.size(); ++index) {
    sum += static_cast<double>(2 * index + 1) *
           (log_normal_cdf(scores[index]) + log_normal_cdf(-scores[scores.size() - 1 - index]));
  }
  const auto count = static_cast<double>(scores.size());
  const double statistic = -count - sum / count;
  // Any two values give the same statistic.
  return {statistic, scores.size() > 2 ? normality_p(statistic, count) : undefined};
}

MeanDifference welch_test(Sample first, Sample second) {
  if (!usable(first) || !usable(second)) return {undefined, undefined, undefined};
  const double difference = mean(first) - mean(second);
  if (first.size() < 2 || second.size() < 2 || (!varies(first) && !varies(second)))
    return {difference, undefined, undefined};
  double variance = 0, uncertainty = 0;
  for (const Sample values : {first, second}) {
    const auto count = static_cast<double>(values.size());
    const double own = std::pow(standard_deviation(values, mean(values)), 2) / count;
    variance += own;
    uncertainty += own * own / (count - 1);
  }
  const double statistic = difference / std::sqrt(variance);
  return {difference, statistic, student_tails(statistic, variance * variance / uncertainty)};
}

Correlation pearson(Sample first, Sample second) {
  if (first.size() != second.size() || !varies(first) || !varies(second))
    return {undefined, undefined, {undefined, undefined}};
  const std::size_t count = first.size();
  const std::vector<double> first_scores = standardised(first), second_scores = standardised(second);
  double products = 0;
  for (std::size_t index = 0; index < count; ++index) products += first_scores[index] * second_scores[index];
  double coefficient = products / static_cast<double>(count - 1);
  if (tied(std::abs(coefficient), 1)) coefficient = std::copysign(1, coefficient);

  Correlation result{coefficient, 1, {-1, 1}};
  if (count > 2) {
    const double unexplained = (1 - coefficient * coefficient) / static_cast<double>(count - 2);
    result.p_value = unexplained == 0 ? 0
                                      : student_tails(coefficient / std::sqrt(unexplained),
                                                      static_cast<double>(count - 2));
  }
  if (count > 3) {
    const double centre = std::atanh(coefficient);
    const double margin = normal_95 / std::sqrt(static_cast<double>(count - 3));
    result.interval = {std::tanh(centre - margin), std::tanh(centre + margin)};
  }
  return result;
}

std::vector<double> holm(Sample p_values) {
  std::vector<std::size_t> order;
  for (std::size_t index = 0; index < p_values.size(); ++index) {
    if (!std::isnan(p_values[index])) order.push_back(index);
  }
  std::ranges::sort(order, {}, [&](std::size_t index) { return p_values[index]; });
  std::vector<double> adjusted(p_values.size(), undefined);
  auto remaining = static_cast<double>(order.size());
  double highest = 0;
  for (const std::size_t index : order) {
    highest = std::max(highest, remaining-- * p_values[index]);
    adjusted[index] = std::min(highest, 1.0);
  }
  return adjusted;
}

}  // namespace eegsweep::statistics
