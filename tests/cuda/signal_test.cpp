// Filtering and CSP features, held to the CPU's.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/features/csp_features.hpp"
#include "host/signal/elliptic.hpp"
#include "host/support/threads.hpp"
#include "kernels/cpu/filter.hpp"
#include "kernels/cuda/csp_features.hpp"
#include "kernels/cuda/filter.hpp"
#include "kernels/random.hpp"
#include "tests/cuda/support.hpp"
#include "tests/support/files.hpp"

namespace eegsweep::kernels::cuda {
namespace {

using Filter = testing::DeviceTest;
using Csp = testing::DeviceTest;

std::vector<Matrix> noise(std::size_t count, std::size_t channels, std::size_t samples,
                          std::uint64_t seed = 1) {
  Random random(seed);
  std::vector<Matrix> trials(count, Matrix(channels, samples));
  for (Matrix& trial : trials) {
    for (std::size_t channel = 0; channel < channels; ++channel) {
      for (double& value : trial.row(channel)) value = 3 + random.normal();
    }
  }
  return trials;
}

void expect_near(const Matrix& found, const Matrix& expected, double tolerance) {
  ASSERT_EQ(found.rows(), expected.rows());
  ASSERT_EQ(found.columns(), expected.columns());
  for (std::size_t row = 0; row < found.rows(); ++row) {
    for (std::size_t column = 0; column < found.columns(); ++column)
      ASSERT_NEAR(found(row, column), expected(row, column), tolerance) << row << ", " << column;
  }
}

std::vector<Matrix> filtered(const std::vector<Matrix>& trials, int order,
                             const DeviceOptions& options = {}) {
  Context context(0, options);
  return filter_and_centre(context, trials, design_elliptic({.order = order}, 100))->download();
}

void expect_cpu_filter(std::vector<Matrix> trials, int order) {
  SCOPED_TRACE(::testing::Message() << trials[0].rows() << " channels, order " << order);
  const std::vector<Matrix> found = filtered(trials, order);
  ASSERT_EQ(found.size(), trials.size());
  for (std::size_t index = 0; index < trials.size(); ++index) {
    cpu::filter_and_centre(trials[index], design_elliptic({.order = order}, 100));
    expect_near(found[index], trials[index], 1e-11);
  }
}

TEST_F(Filter, MatchesTheCpuAtAnyNumberOfChannels) {
  for (const std::size_t channels : {1, 3, 7, 32, 33, 118}) expect_cpu_filter(noise(3, channels, 43), 4);
}

TEST_F(Filter, MatchesTheCpuAtAnyOrderOnTheShortestTrials) {
  for (const int order : {1, 3, 5, 8, 12}) expect_cpu_filter(noise(2, 3, filter_padding(order) + 1), order);
}

TEST_F(Filter, CarriesItsStateThroughALongTrial) { expect_cpu_filter(noise(1, 2, 8300), 5); }

TEST_F(Filter, UploadsInSeveralChunks) {
  if (!testing::long_mode()) GTEST_SKIP() << "long mode only";
  expect_cpu_filter(noise(110, 118, 350), 4);
}

TEST_F(Filter, MakesAConstantChannelZeroAndKeepsNanInItsChannel) {
  std::vector<Matrix> trials = noise(2, 3, 40);
  const std::vector<Matrix> before = filtered(trials, 4);
  std::ranges::fill(trials[0].row(0), 0.1);
  trials[0](1, 20) = NAN;
  const std::vector<Matrix> after = filtered(trials, 4);
  EXPECT_EQ(std::ranges::count(after[0].row(0), 0.0), 40);
  EXPECT_TRUE(std::isnan(after[0](1, 0)));
  EXPECT_TRUE(std::ranges::equal(after[0].row(2), before[0].row(2)));
  EXPECT_EQ(after[1], before[1]);
}

TEST_F(Filter, GivesTheSameBitsUnderATinyBudget) {
  const std::vector<Matrix> trials = noise(11, 7, 40);  // 25 kB, and 8 kB to filter each
  EXPECT_EQ(filtered(trials, 4, {.memory_bytes = 45'000}), filtered(trials, 4));
  EXPECT_THROW(filtered(trials, 4, {.memory_bytes = 26'000}), OutOfDeviceMemory);
}

// A job with trials of its own, which are centred but not filtered.
struct Case {
  std::vector<Matrix> signals;
  std::vector<std::size_t> channels;
  Windows windows;
  std::vector<std::size_t> pairs = {2};
  Partition partition;
};

// Three folds of unequal size. Each class has a strong channel.
Case make_case(std::size_t channels, std::size_t classes = 2, std::size_t samples = 50) {
  Case made{.signals = noise(6 * classes + 1, channels + 1, samples, channels),
            .channels = std::vector<std::size_t>(channels),
            .windows = {{0, 7, 14}, samples - 15},
            .partition = {.classes = classes, .folds = 3}};
  std::iota(made.channels.rbegin(), made.channels.rend(), 1);
  for (std::size_t trial = 0; trial < made.signals.size(); ++trial) {
    made.partition.trials.push_back({static_cast<std::uint8_t>(trial % classes), trial / classes % 3});
    for (double& value : made.signals[trial].row(1 + trial % classes % channels)) value *= 2;
  }
  return made;
}

// Makes each channel from `rank` on a mixture of the first.
void reduce_rank(Case& job, std::size_t rank, double leftover = 0) {
  const Matrix mixing = noise(1, job.channels.size(), rank).front();
  for (Matrix& trial : job.signals) {
    for (std::size_t index = rank; index < job.channels.size(); ++index) {
      for (std::size_t time = 0; time < trial.columns(); ++time) {
        double& value = trial(job.channels[index], time);
        value *= leftover;
        for (std::size_t source = 0; source < rank; ++source)
          value += (mixing(index, source) - 3) * trial(job.channels[source], time);
      }
    }
  }
}

struct Outcome {
  std::vector<Problem> problems;
  std::vector<FeatureFault> faults;
};

std::vector<Outcome> on_device(const std::vector<Case>& cases, const DeviceOptions& options = {}) {
  Context context(0, options);
  std::vector<std::unique_ptr<DeviceTrials>> trials;
  std::vector<CspJob> jobs;
  for (const Case& job : cases) {
    trials.push_back(filter_and_centre(context, job.signals, {}));
    jobs.push_back({trials.back().get(), job.channels, job.windows, job.pairs, &job.partition});
  }
  const auto problems = csp_features(context, jobs);
  std::vector<Outcome> outcomes;
  std::size_t next = 0;
  for (const Case& job : cases) {
    Outcome& outcome = outcomes.emplace_back();
    outcome.problems = problems->download(next, job.pairs.size() * job.partition.folds);
    while (outcome.faults.size() < outcome.problems.size()) outcome.faults.push_back(problems->fault(next++));
  }
  EXPECT_EQ(problems->size(), next);
  return outcomes;
}

std::vector<Problem> on_cpu(Case job) {
  for (Matrix& trial : job.signals) cpu::filter_and_centre(trial, {});
  WindowedTrials trials{job.signals, job.channels, job.windows};
  for (const auto& trial : job.partition.trials) trials.rounding.push_back(trial.rounding);
  StageTimes times;
  std::vector<Problem> problems;
  // One thread, since ThreadSanitizer cannot see how oneTBB synchronises.
  with_threads(1, [&] {
    const CspFeatures features(trials, job.partition, std::ranges::max(job.pairs), times);
    for (const std::size_t pairs : job.pairs) {
      for (std::size_t fold = 0; fold < job.partition.folds; ++fold)
        problems.push_back(features.problem(fold, pairs));
    }
  });
  return problems;
}

std::vector<Outcome> expect_cpu_features(const std::vector<Case>& cases, double tolerance = 1e-9) {
  std::vector<Outcome> outcomes = on_device(cases);
  for (std::size_t job = 0; job < cases.size(); ++job) {
    const std::vector<Problem> expected = on_cpu(cases[job]);
    for (std::size_t index = 0; index < expected.size(); ++index) {
      SCOPED_TRACE(::testing::Message() << "job " << job << ", problem " << index);
      const Problem& found = outcomes[job].problems[index];
      EXPECT_EQ(outcomes[job].faults[index].kind, FeatureFault::none);
      EXPECT_EQ(found.labels, expected[index].labels);
      EXPECT_EQ(found.classes, expected[index].classes);
      expect_near(found.train, expected[index].train, tolerance);
      expect_near(found.test, expected[index].test, tolerance);
    }
  }
  return outcomes;
}

void expect_same_bits(std::span<const Problem> found, std::span<const Problem> expected) {
  ASSERT_EQ(found.size(), expected.size());
  for (std::size_t index = 0; index < found.size(); ++index) {
    EXPECT_GT(found[index].train.rows(), 0);
    EXPECT_EQ(found[index].train, expected[index].train);
    EXPECT_EQ(found[index].test, expected[index].test);
  }
}

void expect_fault(const Outcome& outcome, FeatureFault::Kind kind, std::size_t trial = 0) {
  for (std::size_t index = 0; index < outcome.faults.size(); ++index) {
    EXPECT_EQ(outcome.faults[index].kind, kind);
    EXPECT_EQ(outcome.faults[index].trial, trial);
    EXPECT_EQ(outcome.problems[index].train.rows(), 0);
  }
}

TEST_F(Csp, MatchesTheCpuWithTwoAndFourClasses) {
  std::vector<Case> cases;
  for (const std::size_t classes : {2, 4}) {
    for (const std::size_t channels : {2, 3, 7, 32, 33}) {
      cases.push_back(make_case(channels, classes));
      cases.back().pairs = {3, 1};
    }
  }
  expect_cpu_features(cases);
}

TEST_F(Csp, MatchesTheCpuAt118Channels) {
  std::vector<Case> cases = {make_case(118)};
  if (testing::long_mode()) cases.push_back(make_case(118, 4));
  expect_cpu_features(cases);
}

TEST_F(Csp, MatchesTheCpuOnAnyWindows) {
  std::vector<Case> cases(4, make_case(3));
  cases[0].windows = {{0}, 50};
  cases[1].windows = {{2, 20, 41}, 9};       // with gaps
  cases[2].windows = {{0, 0, 1, 1, 2}, 17};  // an increment below one sample
  cases[3].windows = {{0, 10, 20, 30}, 10};
  expect_cpu_features(cases);
}

TEST_F(Csp, MatchesTheCpuOnTrialsThatAreCutIntoPieces) { expect_cpu_features({make_case(2, 2, 2100)}); }

// More trials than one call of cuBLAS takes, and more folds than one call of cuSOLVER.
TEST_F(Csp, MatchesTheCpuAcrossTheLibrariesBatches) {
  Case many = make_case(3), folded = make_case(3);
  for (const auto& [job, trials, folds] : {std::tuple(&many, 1030, 3), std::tuple(&folded, 67, 67)}) {
    job->signals = noise(trials, 4, 6);
    job->windows = {{0}, 6};
    job->partition = {.folds = static_cast<std::size_t>(folds)};
    for (std::size_t trial = 0; trial < job->signals.size(); ++trial)
      job->partition.trials.push_back({static_cast<std::uint8_t>(trial % 2), trial % folds});
  }
  expect_cpu_features({many, folded});
}

TEST_F(Csp, WorksInTheTrueRank) {
  std::vector<Case> cases = {make_case(7), make_case(7, 4), make_case(33)};
  reduce_rank(cases[0], 3);
  reduce_rank(cases[1], 5);
  reduce_rank(cases[2], 20);
  for (Case& job : cases) job.pairs = {3};
  const auto outcomes = expect_cpu_features(cases);
  EXPECT_EQ(outcomes[0].problems[0].train.rows(), 2);
  EXPECT_EQ(outcomes[1].problems[0].train.rows(), 16);
  EXPECT_EQ(outcomes[2].problems[0].train.rows(), 6);
}

// The floor passes the weak direction's variance in small steps, so a floor that is a little off shows.
TEST_F(Csp, LeavesOutDirectionsWithinTheSamplesRounding) {
  std::vector<Case> cases;
  for (int step = 0; step < 24; ++step) {
    const double rounding = 3e-7 * std::pow(1.2, step);
    Case& job = cases.emplace_back(make_case(4));
    reduce_rank(job, 3, 1e-2);
    for (auto& trial : job.partition.trials) trial.rounding = rounding * (trial.label == 0 ? 0.5 : 1.5);
  }
  const auto outcomes = expect_cpu_features(cases, 1e-8);
  EXPECT_EQ(outcomes.front().problems[0].train.rows(), 4);
  EXPECT_EQ(outcomes.back().problems[0].train.rows(), 2);
}

TEST_F(Csp, NothingLearnedDependsOnATestTrial) {
  for (const std::size_t classes : {2, 4}) {
    const Case original = make_case(7, classes);
    Case changed = original;
    changed.signals[0] = noise(1, 8, 50, 99).front();
    changed.partition.trials[1].label = 0;
    const auto outcomes = on_device({original, changed});
    const auto &before = outcomes[0].problems, &after = outcomes[1].problems;
    EXPECT_EQ(after[0].train, before[0].train);
    EXPECT_EQ(after[0].labels, before[0].labels);
    EXPECT_NE(after[0].test(0, 0), before[0].test(0, 0));
    EXPECT_EQ(after[0].test(0, 3), before[0].test(0, 3));
    EXPECT_NE(after[1].test, before[1].test);
  }
}

TEST_F(Csp, FewerPairsDoNotDependOnWhatElseIsSwept) {
  std::vector<Case> cases(2, make_case(7, 3));
  cases[0].pairs = {1};
  cases[1].pairs = {1, 3};
  const auto outcomes = on_device(cases);
  expect_same_bits(std::span(outcomes[1].problems).first(3), outcomes[0].problems);
}

TEST_F(Csp, HandsOnEachFoldsClassWeights) {
  Case job = make_case(3);
  job.pairs = {1, 2};
  job.partition.class_weights = {{1, 2}, {3, 4}, {5, 6}};
  const auto problems = on_device({job}).front().problems;
  for (std::size_t index = 0; index < 6; ++index)
    EXPECT_EQ(problems[index].class_weights, job.partition.class_weights[index % 3]);
}

TEST_F(Csp, GivesTheSameBitsInAnyBatchAndUnderATinyBudget) {
  std::vector<Case> cases = {make_case(7), make_case(3), make_case(7, 4), make_case(3, 4), make_case(7, 3)};
  const auto together = on_device(cases);
  // The least that works depends on cuSOLVER's workspace.
  std::vector<Outcome> squeezed;
  std::size_t budget = 400'000;
  for (; squeezed.empty() && budget < 100'000'000; budget += budget / 8) {
    try {
      squeezed = on_device(cases, {.memory_bytes = budget});
    } catch (const OutOfDeviceMemory&) {
      continue;
    }
  }
  ASSERT_EQ(squeezed.size(), cases.size());
  for (std::size_t job = 0; job < cases.size(); ++job) {
    expect_same_bits(squeezed[job].problems, together[job].problems);
    expect_same_bits(on_device({cases[job]}).front().problems, together[job].problems);
  }
}

TEST_F(Csp, ReportsFaultsWithoutDisturbingOtherJobs) {
  std::vector<Case> cases(7, make_case(7));
  cases[0].signals[5] = cases[0].signals[6] = Matrix(8, 50);  // the second is in the earlier fold
  cases[1].signals[3](2, 9) = NAN;
  cases[2].signals[12](2, 9) = 1e200;
  reduce_rank(cases[3], 1);
  cases[4].channels = {2};
  // Each window's 1 / trace is finite, and their sum is not.
  cases[5].windows = {{0, 1, 2, 3, 4, 5, 6, 7}, 20};
  cases[5].signals[0] = Matrix(8, 50);
  for (std::size_t time = 0; time < 50; ++time)
    cases[5].signals[0](1, time) = time % 2 == 0 ? 4e-155 : -4e-155;
  cases[6].signals[0](0, 9) = NAN;  // outside the subset

  const auto outcomes = on_device(cases);
  expect_fault(outcomes[0], FeatureFault::unusable_trial, 6);
  expect_fault(outcomes[1], FeatureFault::unusable_trial, 3);
  expect_fault(outcomes[2], FeatureFault::unusable_trial, 12);
  expect_fault(outcomes[3], FeatureFault::rank_below_two);
  expect_fault(outcomes[4], FeatureFault::rank_below_two);
  expect_fault(outcomes[5], FeatureFault::no_convergence);
  expect_same_bits(outcomes[6].problems, on_device({make_case(7)}).front().problems);
}

// The first fold's training trials lack the only channel that one of its test trials has.
TEST_F(Csp, FailsOnlyTheProblemWithAPowerlessWindow) {
  Case job = make_case(3);
  for (std::size_t trial = 0; trial < job.signals.size(); ++trial) {
    if (job.partition.trials[trial].fold != 0) std::ranges::fill(job.signals[trial].row(job.channels[0]), 0);
  }
  for (const std::size_t index : {1, 2}) std::ranges::fill(job.signals[0].row(job.channels[index]), 0);
  const auto faults = on_device({job}).front().faults;
  EXPECT_EQ(faults[0].kind, FeatureFault::no_power);
  EXPECT_EQ(faults[1].kind, FeatureFault::none);
  EXPECT_EQ(faults[2].kind, FeatureFault::none);
}

// As an inner fold's: one trial is absent, one is only trained on, and one is in a margin.
Case with_roles(Case job, std::size_t absent) {
  job.partition.trials[absent].fold = job.partition.trials[1].fold = Partition::none;
  for (std::size_t fold = 0; fold < job.partition.folds; ++fold) job.partition.withhold(fold, absent);
  job.partition.withhold(2, 2);
  return job;
}

TEST_F(Csp, PassesOverWithheldTrialsEvenIfTheyAreUnusable) {
  Case job = with_roles(make_case(7), 12);
  const auto sound = expect_cpu_features({job});
  job.signals[12](2, 9) = NAN;
  expect_same_bits(expect_cpu_features({job}).front().problems, sound.front().problems);
}

TEST_F(Csp, SharingScatterBetweenPartitionsChangesNoBit) {
  const std::vector<Case> cases = {make_case(7), with_roles(make_case(7), 12), with_roles(make_case(7), 6)};
  Context context(0, {});
  const auto trials = filter_and_centre(context, cases[0].signals, {});
  std::vector<CspJob> jobs;
  for (const Case& job : cases)
    jobs.push_back({trials.get(), job.channels, job.windows, job.pairs, &job.partition});
  const auto problems = csp_features(context, jobs);
  for (std::size_t job = 0; job < cases.size(); ++job)
    expect_same_bits(problems->download(3 * job, 3), on_device({cases[job]}).front().problems);
}

TEST_F(Csp, RefusesJobsThatReachOutsideTheirTrials) {
  std::vector<Case> cases(3, make_case(3));
  cases[0].channels.push_back(4);
  cases[1].windows.size = 37;
  cases[2].partition.trials.pop_back();
  for (const Case& job : cases) EXPECT_THROW(on_device({job}), DeviceError);
}

}  // namespace
}  // namespace eegsweep::kernels::cuda
