// Tests of significance. All are two-sided. A figure that the sample does not define is NaN.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace eegsweep::statistics {

using Sample = std::span<const double>;
using Groups = std::span<const std::vector<double>>;

struct Interval {
  double low = 0, high = 0;
};

struct Normality {
  double statistic = 0, p_value = 0;
};

// Against a normal distribution with the sample's own mean and variance.
Normality anderson_darling(Sample values);

struct MeanDifference {
  double difference = 0, statistic = 0, p_value = 0;
};

// The first sample's mean less the second's, by the unpaired t-test for unequal variances.
MeanDifference welch_test(Sample first, Sample second);

struct SignedRank {
  std::size_t pairs = 0;  // those whose difference is not zero
  double statistic = 0, p_value = 0;
  double rank_biserial = 0;  // from -1 to 1; positive where the differences are
};

// Differences that agree to 1e-12 are tied, and those as close to zero are dropped.
SignedRank wilcoxon(Sample differences);
// The least that `wilcoxon` can give for so many pairs.
double least_wilcoxon_p(std::size_t pairs);

struct RankTest {
  double statistic = 0, p_value = 0;
  double effect = 0;  // from 0 to 1
};

// The effect is epsilon squared.
RankTest kruskal_wallis(Groups groups);
// Each group holds one value for each block, in the same order. The effect is Kendall's W.
RankTest friedman(Groups groups);

struct Correlation {
  double coefficient = 0, p_value = 0;
  Interval interval;  // 95%, by Fisher's transformation
};

Correlation pearson(Sample first, Sample second);

// Adjusted p-values, in the order given. NaNs stay, and do not count as tests.
std::vector<double> holm(Sample p_values);

}  // namespace eegsweep::statistics
