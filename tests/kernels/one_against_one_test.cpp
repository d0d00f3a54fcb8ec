#include <gtest/gtest.h>

#include "kernels/cpu/one_against_one.hpp"
#include "tests/support/problems.hpp"

namespace eegsweep::kernels::cpu {
namespace {

// Three classes whose one feature is the class, so that a pair's problem shows which pair it is.
Problem three_classes() {
  Problem problem{Matrix(1, 3), {0, 1, 2}, Matrix(1, 2), 3};
  for (std::size_t row = 0; row < 3; ++row) problem.train(0, row) = static_cast<double>(row);
  return problem;
}

int pair_index(const Problem& pair) { return static_cast<int>(pair.train(0, 0) + pair.train(0, 1)) - 1; }

TEST(OneAgainstOne, RanksByVotesThenBySummedDecisions) {
  // For pairs 01, 02 and 12. In the first test row class 0 wins twice, narrowly; in the second each wins
  // once.
  const double decisions[3][2] = {{-0.1, -1}, {-0.1, 5}, {100, -2}};
  testing::CollectedScores collected(1);
  const auto grid = [&](const Problem& pair, ScoreSink& sink) {
    EXPECT_EQ(pair.labels, (std::vector{0, 1}));
    Matrix scores(2, 2);
    for (std::size_t row = 0; row < 2; ++row)
      scores(0, row) = -(scores(1, row) = decisions[pair_index(pair)][row]);
    sink.accept(0, scores, true);
  };
  one_against_one(three_classes(), 1, grid, collected);
  const Matrix& scores = collected.scores[0];
  EXPECT_GT(scores(0, 0), scores(2, 0));
  EXPECT_GT(scores(2, 0), scores(1, 0));
  EXPECT_GT(scores(2, 1), scores(1, 1));
  EXPECT_GT(scores(1, 1), scores(0, 1));
}

TEST(OneAgainstOne, OnePairsTroubleMarksItsPointAlone) {
  testing::CollectedScores collected(3);
  const auto grid = [&](const Problem& pair, ScoreSink& sink) {
    const bool troubled = pair_index(pair) == 1;
    sink.accept(0, Matrix(2, 2), true);
    sink.accept(1, Matrix(2, 2), !troubled);
    troubled ? sink.reject(2, "overflow") : sink.accept(2, Matrix(2, 2), true);
  };
  one_against_one(three_classes(), 3, grid, collected);
  EXPECT_EQ(collected.converged, (std::vector{true, false, false}));
  EXPECT_EQ(collected.reasons, (std::vector<std::string>{"", "", "overflow"}));
}

}  // namespace
}  // namespace eegsweep::kernels::cpu
