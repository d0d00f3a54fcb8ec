#include <algorithm>
#include <cmath>
#include <future>
#include <numeric>

#include "host/backend/device_jobs.hpp"
#include "host/backend/stage_comparison.hpp"
#include "host/fusion/ballot.hpp"
#include "host/support/threads.hpp"
#include "kernels/cuda/module.hpp"
#include "kernels/cuda/polynomial_svm.hpp"
#include "kernels/cuda/rbf_svm.hpp"
#include "kernels/cuda/runtime/batches.hpp"
#include "kernels/cuda/vote.hpp"
#include "kernels/random.hpp"
#include "tests/cuda/support.hpp"
#include "tests/support/signals.hpp"

namespace eegsweep::kernels::cuda {
namespace {

using Runtime = testing::DeviceTest;
using Vote = testing::DeviceTest;
using WholeDevice = testing::DeviceTest;

TEST_F(Runtime, CopiesSurviveTheReuseOfPinnedBuffers) {
  Context context(0, {});
  std::vector<std::vector<std::uint32_t>> sent;
  std::vector<DeviceArray<std::uint32_t>> arrays;
  for (const std::size_t count : {0, 3, (1 << 20) - 3, 1, (5 << 19) + 7}) {
    auto& values = sent.emplace_back(count);
    std::iota(values.begin(), values.end(), count);
    arrays.push_back(context.upload(values));
  }
  for (std::size_t index = 0; index < sent.size(); ++index)
    EXPECT_TRUE(context.download(arrays[index].span()) == sent[index]);
}

TEST_F(Runtime, BatchesFitTheMemoryAndAFailureHalvesThem) {
  Context context(0, {.memory_bytes = 1000});
  std::vector<std::size_t> ends;
  const auto run = [&](BatchCost claimed, std::size_t true_bytes) {
    ends.clear();
    for_each_batch(
        context, 10, [&](std::size_t) { return claimed; },
        [&](std::size_t first, std::size_t end) {
          context.allocate<std::byte>((end - first) * true_bytes);
          ends.push_back(end);
        });
    return ends;
  };
  EXPECT_EQ(run({250}, 250), (std::vector<std::size_t>{4, 8, 10}));
  EXPECT_EQ(run({1, most_launch_operations / 6.5}, 1), (std::vector<std::size_t>{6, 10}));
  EXPECT_EQ(run({1}, 300), (std::vector<std::size_t>{2, 5, 7, 10}));
  EXPECT_THROW(run({1}, 1001), OutOfDeviceMemory);
  EXPECT_EQ(context.free_bytes(), 1000);
}

// Scores of -1, 0 and 1, some moved by less than the tolerance, tie in every way. Of the four points, the
// second does not converge, the third is rejected, and the fourth has a NaN, each on one fold.
void expect_votes_as_on_the_cpu(std::size_t trials, std::size_t classes, std::size_t windows) {
  constexpr std::size_t folds = 3, points = 4;
  // The first trial is only trained on.
  Partition partition{classes, folds, {{0, Partition::none}}};
  std::vector<testing::ProblemShape> shapes(
      folds, {.rows = 10, .features = 1, .classes = static_cast<int>(classes), .test_rows = 0});
  for (std::size_t trial = 0; trial < trials; ++trial) {
    partition.trials.push_back({static_cast<std::uint8_t>(trial % classes), trial / 2 % folds});
    shapes[partition.trials.back().fold].test_rows += windows;
  }
  Context context(0, {});
  const GridJob job{0,
                    &partition,
                    LdaGrid{std::vector<LdaPoint>(points)},
                    {TieRule::abstain, TieRule::score, TieRule::first, TieRule::mean}};
  const std::vector<GridJob> jobs = {job, job};
  std::vector<Problem> problems(folds);
  std::ranges::transform(shapes, problems.begin(), testing::make_problem);
  const Scores scores(context, Problems(context, problems), jobs);  // to be overwritten
  context.wait();

  Random random(trials);
  std::vector<Ballot> ballots(jobs.size(), Ballot(partition, job.ties, points));
  for (std::size_t index = 0; index < jobs.size() * folds; ++index) {
    const std::size_t fold = index % folds;
    std::vector<double> values;
    std::vector<Verdict> verdicts(points, Verdict::converged);
    if (fold == 1)
      verdicts = {Verdict::converged, Verdict::not_converged, Verdict::too_few_rows, Verdict::converged};
    for (std::size_t point = 0; point < points; ++point) {
      Matrix own(classes, shapes[fold].test_rows);
      for (std::size_t label = 0; label < classes; ++label) {
        for (double& score : own.row(label)) score = random.below(3) - 1.0 + 0x1p-40 * random.below(2);
        if (point == 3 && fold == 2) own.row(label).back() = NAN;
        values.insert(values.end(), own.row(label).begin(), own.row(label).end());
      }
      Ballot& ballot = ballots[index / folds];
      if (verdicts[point] == Verdict::too_few_rows) ballot.fail(fold, point, reason_of(verdicts[point]));
      ballot.count(fold, point, own, verdicts[point] == Verdict::converged);
    }
    const GridOutput& output = scores.folds(index / folds)[fold].output;
    Staging staging;
    staging.upload(std::array{std::as_bytes(std::span(values))}, output.scores.data(), context.stream());
    staging.upload(std::array{std::as_bytes(std::span(verdicts))}, output.verdicts.data(), context.stream());
    context.wait();
  }

  const auto tallies = vote(context, scores, jobs);
  for (std::size_t index = 0; index < jobs.size() * points; ++index) {
    const auto actual = results_of(tallies[index / points][index % points], job);
    const auto expected = ballots[index / points].results(index % points);
    for (std::size_t tie = 0; tie < job.ties.size(); ++tie) {
      EXPECT_EQ(actual[tie].status, expected[tie].status);
      EXPECT_EQ(actual[tie].reason, expected[tie].reason);
      EXPECT_EQ(actual[tie].predictions, expected[tie].predictions);
      EXPECT_EQ(actual[tie].correct, expected[tie].correct);
      EXPECT_DOUBLE_EQ(actual[tie].roc_auc, expected[tie].roc_auc);
    }
  }
}

TEST_F(Vote, AgreesWithTheCpuAroundAWarpOfTrials) {
  for (const std::size_t trials : {7, 31, 32, 33, 70}) {
    for (const std::size_t windows : {1, 4, 33}) {
      SCOPED_TRACE(std::to_string(trials) + " trials of " + std::to_string(windows));
      expect_votes_as_on_the_cpu(trials, 2, windows);
      expect_votes_as_on_the_cpu(trials, 5, windows);
    }
  }
}

// Balanced weights cancel only to rounding, which must not pin the bias to an end of its interval.
TEST_F(WholeDevice, BalancedSvmsTakeTheMiddleBiasAtSmallC) {
  for (const std::size_t rows : {11, 50, 103, 601}) {
    Problem problem = testing::make_problem({.rows = rows});
    for (std::size_t row = 0; row < rows; ++row) problem.labels[row] = row % 4 == 1 ? 1 : 0;
    for (const int label : {0, 1})
      problem.class_weights.push_back(static_cast<double>(rows) /
                                      static_cast<double>(2 * std::ranges::count(problem.labels, label)));
    for (const auto grid : {linear_svm_grid, polynomial_svm_grid, rbf_svm_grid}) {
      const auto found = testing::run_on_device<SvmPoint>(grid, {&problem, 1}, {{1e-7, 2, 2}, {1e-6, 2, 2}});
      for (const Matrix& scores : found[0].scores) EXPECT_LT(std::abs(scores(1, 0)), 0.01) << rows << " rows";
    }
  }
}

TEST_F(WholeDevice, WhatTheHostMadeComesBackUnchanged) {
  using testing::to_eigen;
  const auto device = eegsweep_cuda_module_3()->open(0, {});
  const std::vector<Matrix> trials = {testing::noise(3, 37, 1), testing::noise(3, 37, 2)};
  const std::vector<Matrix> fetched = device->upload(trials)->download();
  ASSERT_EQ(fetched.size(), trials.size());
  for (std::size_t trial = 0; trial < trials.size(); ++trial)
    EXPECT_TRUE(to_eigen(fetched[trial]) == to_eigen(trials[trial]));

  std::vector<Problem> problems = {testing::make_problem({.rows = 9, .features = 70}),
                                   testing::make_problem({.rows = 33, .classes = 3, .test_rows = 1})};
  problems[1].class_weights = {1, 2, 0.5};
  const auto uploaded = device->upload(problems);
  for (std::size_t index = 0; index < problems.size(); ++index) {
    const Problem back = uploaded->download(index, 1)[0];
    EXPECT_TRUE(to_eigen(back.train) == to_eigen(problems[index].train));
    EXPECT_TRUE(to_eigen(back.test) == to_eigen(problems[index].test));
    EXPECT_EQ(back.labels, problems[index].labels);
    EXPECT_EQ(back.class_weights, problems[index].class_weights);
  }
}

// With one device, two contexts share it.
TEST_F(WholeDevice, TwoAtOnceAgreeWithTheCpuInEveryStage) {
  const auto compare = [&](int lane, Precision precision) {
    const auto device = eegsweep_cuda_module_3()->open(lane % devices(), {precision, std::size_t{64} << 20});
    std::vector<StageComparison> stages;
    with_threads(1, [&] { stages = compare_stages(check_workloads()[lane], device.get(), precision); });
    return stages;
  };
  auto other = std::async(std::launch::async, compare, 1, Precision::mixed);
  for (const auto& stages : {compare(0, Precision::full), other.get()}) {
    EXPECT_EQ(stages.back().name, "vote");
    for (const StageComparison& stage : stages) EXPECT_LE(stage.difference, stage.tolerance) << stage.name;
  }
}

}  // namespace
}  // namespace eegsweep::kernels::cuda
