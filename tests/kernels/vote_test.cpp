#include <gtest/gtest.h>

#include <vector>

#include "kernels/cpu/vote.hpp"

namespace eegsweep::kernels::cpu {
namespace {

Matrix scores_of(const std::vector<std::vector<double>>& windows) {
  Matrix scores(windows[0].size(), windows.size());
  for (std::size_t window = 0; window < windows.size(); ++window) {
    for (std::size_t label = 0; label < scores.rows(); ++label)
      scores(label, window) = windows[window][label];
  }
  return scores;
}

int winner(const std::vector<std::vector<double>>& windows, TieRule tie) {
  std::uint8_t label = 0;
  majority_vote(scores_of(windows), windows.size(), tie, {&label, 1});
  return label;
}

TEST(Vote, TheMajorityBeatsOneConfidentWindow) {
  for (const TieRule tie : {TieRule::score, TieRule::first, TieRule::abstain})
    EXPECT_EQ(winner({{0, 1}, {100, 0}, {0, 1}}, tie), 1);
}

TEST(Vote, BreaksATieByItsRule) {
  // Class 0 has the highest sum but no votes.
  const std::vector<std::vector<double>> tied = {{9, 0, 10}, {9, 9.5, 0}};
  EXPECT_EQ(winner(tied, TieRule::score), 2);
  EXPECT_EQ(winner(tied, TieRule::first), 1);
  EXPECT_EQ(winner(tied, TieRule::abstain), 3);
}

TEST(Vote, ScoresWithinTheToleranceGoToTheFirstClass) {
  EXPECT_EQ(winner({{0, 0.9e-9}}, TieRule::score), 0);
  EXPECT_EQ(winner({{0, 1.1e-9}}, TieRule::score), 1);
  EXPECT_EQ(winner({{1, 0}, {0, 1 + 0.9e-9}}, TieRule::score), 0);
}

TEST(Vote, KeepsTrialsApart) {
  const Matrix scores = scores_of({{1, 0, 0.5}, {3, 0, 1}, {0, 2, 1}, {0, 4, -1}});
  std::vector<std::uint8_t> labels(2);
  majority_vote(scores, 2, TieRule::score, labels);
  EXPECT_EQ(labels, (std::vector<std::uint8_t>{0, 1}));
  std::vector<double> leads(2);
  mean_lead(scores, 2, 1, leads);
  EXPECT_EQ(leads, (std::vector<double>{-2, 2.5}));
}

}  // namespace
}  // namespace eegsweep::kernels::cpu
