#include <gtest/gtest.h>

#include <algorithm>

#include "host/validation/folds.hpp"
#include "host/validation/metrics.hpp"

namespace eegsweep {
namespace {

using Labels = std::vector<std::uint8_t>;

std::vector<std::size_t> folds_of(const Labels& labels, FoldScheme scheme, std::size_t count,
                                  std::uint64_t seed) {
  std::vector<Trial> trials;
  for (const std::uint8_t label : labels) trials.push_back({.label = label});
  assign_folds(trials, 2, scheme, count, seed);
  std::vector<std::size_t> folds(trials.size());
  std::ranges::transform(trials, folds.begin(), &Trial::fold);
  return folds;
}

TEST(Folds, InterleavedDealsEachClassInOrder) {
  EXPECT_EQ(folds_of({0, 1, 1, 0, 0, 1, 0, 1}, FoldScheme::interleaved, 3, 1),
            (std::vector<std::size_t>{0, 0, 1, 1, 2, 2, 0, 0}));
}

TEST(Folds, StratifiedAreBalancedAndFollowTheSeed) {
  Labels labels(45, 1);
  std::fill_n(labels.begin(), 23, 0);
  const auto folds = folds_of(labels, FoldScheme::stratified, 10, 1);
  for (std::size_t fold = 0; fold < 10; ++fold) {
    EXPECT_NEAR(static_cast<double>(std::ranges::count(folds, fold)), 4.5, 0.5);
    EXPECT_NEAR(static_cast<double>(std::count(folds.begin(), folds.begin() + 23, fold)), 2.5, 0.5);
  }
  EXPECT_EQ(folds, folds_of(labels, FoldScheme::stratified, 10, 1));
  EXPECT_NE(folds, folds_of(labels, FoldScheme::stratified, 10, 2));
}

TEST(Metrics, AnAbstentionCountsAsWrong) {
  const Confusion confusion(Labels{0, 0, 0, 0, 1, 1}, Labels{0, 0, 0, 1, 1, 2}, 2);
  EXPECT_EQ(confusion.correct(), 4);
  EXPECT_EQ(confusion.predicted_as(2), 1);
  EXPECT_DOUBLE_EQ(confusion.sensitivity(1), 0.5);
  EXPECT_DOUBLE_EQ(confusion.balanced_accuracy(), 0.625);
  EXPECT_DOUBLE_EQ(confusion.kappa(), (24.0 - 16) / (36 - 16));
}

TEST(Metrics, AucCountsTiesAsHalf) {
  EXPECT_DOUBLE_EQ(roc_auc(Labels{0, 1, 2, 1, 0}, std::vector{0.1, 0.4, 0.4, 0.9, 0.5}, 1), 4.5 / 6);
}

TEST(Metrics, SignificantCountIsTheBinomialTail) {
  // scipy.stats.binom.isf(0.05, trials, chance) + 1
  EXPECT_EQ(significant_count(10, 0.5), 9);
  EXPECT_EQ(significant_count(100, 0.5), 59);
  EXPECT_EQ(significant_count(40, 0.25), 16);
}

TEST(Metrics, FailingOnASubjectOrRoundingDoesNotWin) {
  EXPECT_FALSE((MeanAccuracy{1, 1.0}.beats({2, 0.9})));
  EXPECT_FALSE((MeanAccuracy{2, 0.1 + 0.2}.beats({2, 0.3})));
  EXPECT_TRUE((MeanAccuracy{2, 0.3001}.beats({2, 0.3})));
}

}  // namespace
}  // namespace eegsweep
