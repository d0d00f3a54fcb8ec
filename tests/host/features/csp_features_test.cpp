#include <gtest/gtest.h>

#include "host/features/csp_features.hpp"
#include "tests/support/signals.hpp"

namespace eegsweep {
namespace {

class Features : public ::testing::TestWithParam<std::size_t> {
 protected:
  Features() {
    for (std::size_t trial = 0; trial < 36; ++trial) {
      partition_.trials.push_back({static_cast<std::uint8_t>(trial % GetParam()), trial / 12});
      signals_.push_back(testing::noise(6, 40, trial));
    }
  }

  kernels::Problem problem(std::size_t fold, std::size_t most_pairs, std::size_t pairs,
                           bool keeps_scatter = false) const {
    const std::vector<std::size_t> channels = {0, 1, 2, 3, 4, 5};
    const kernels::Windows windows{{0, 10, 20}, 20};
    const WindowedTrials trials{signals_, channels, windows, std::vector(signals_.size(), 1e-15)};
    StageTimes times;
    const auto kept = keeps_scatter ? trial_scatters(trials, times) : std::vector<Scatter>();
    return CspFeatures(trials, partition_, most_pairs, times, kept).problem(fold, pairs);
  }

  Partition partition_{GetParam(), 3};
  std::vector<kernels::Matrix> signals_;
};

TEST_P(Features, NothingLearnedDependsOnATestTrial) {
  const kernels::Problem before = problem(0, 2, 2), trained_on_it = problem(1, 2, 2);
  signals_[0] = testing::noise(6, 40, 99);
  partition_.trials[1].label = 0;
  const kernels::Problem after = problem(0, 2, 2);
  EXPECT_EQ(after.train, before.train);
  EXPECT_EQ(after.labels, before.labels);
  EXPECT_NE(after.test(0, 0), before.test(0, 0));
  EXPECT_EQ(after.test(0, 3), before.test(0, 3));
  EXPECT_NE(problem(1, 2, 2).test, trained_on_it.test);
}

TEST_P(Features, FewerPairsDoNotDependOnWhatElseIsSwept) {
  const kernels::Problem alone = problem(2, 1, 1);
  EXPECT_EQ(alone.train.rows(), GetParam() == 2 ? 2 : 2 * GetParam());
  EXPECT_EQ(problem(2, 3, 1).train, alone.train);
}

TEST_P(Features, AWithheldTrialPlaysNoPart) {
  partition_.withhold(0, 12);
  const kernels::Problem before = problem(0, 2, 2), trained_on_it = problem(2, 2, 2);
  EXPECT_EQ(before.labels.size(), 23 * 3);
  signals_[12] = testing::noise(6, 40, 99);
  EXPECT_EQ(problem(0, 2, 2).train, before.train);
  EXPECT_EQ(problem(0, 2, 2).test, before.test);
  EXPECT_NE(problem(2, 2, 2).test, trained_on_it.test);
}

TEST_P(Features, KeptScatterChangesNoBit) { EXPECT_EQ(problem(1, 2, 2, true).train, problem(1, 2, 2).train); }

INSTANTIATE_TEST_SUITE_P(Classes, Features, ::testing::Values(2, 3));

}  // namespace
}  // namespace eegsweep
