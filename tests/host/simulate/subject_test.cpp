#include "host/simulate/subject.hpp"

#include <gtest/gtest.h>

#include <Eigen/Cholesky>
#include <algorithm>
#include <map>
#include <set>

#include "host/simulate/noise.hpp"

namespace eegsweep::simulate {
namespace {

constexpr std::array hands{Limb::left_hand, Limb::right_hand};

template <class Noise>
double variance_of(Noise noise) {
  kernels::Random random(1);
  constexpr int count = 200'000;
  double sum = 0;
  for (int index = 0; index < count; ++index) sum += std::pow(noise.next(random), 2);
  return sum / count;
}

TEST(SimulatedNoise, HasUnitVariance) {
  EXPECT_NEAR(variance_of(LowPassNoise(15, 100)), 1, 0.05);
  EXPECT_NEAR(variance_of(PinkNoise(100)), 1, 0.05);
  EXPECT_NEAR(variance_of(RhythmNoise(10, 2, 100)), 1, 0.05);
}

TEST(Montage, BeginsWithTheMotorRowsAndRepeatsNothing) {
  std::string names;
  for (const Electrode& electrode : montage(fewest_channels)) names += electrode.name + " ";
  EXPECT_EQ(names, "FC5 FC3 FC1 FCz FC2 FC4 FC6 C5 C3 C1 Cz C2 C4 C6 CP5 CP3 CP1 CPz CP2 CP4 CP6 ");
  std::set<std::pair<double, double>> places;
  for (const Electrode& electrode : montage(most_channels))
    places.emplace(electrode.position.right, electrode.position.front);
  EXPECT_EQ(places.size(), most_channels);
}

TEST(SimulatedSubject, HasBalancedShuffledCuesWithRoomForImagery) {
  const Subject subject = simulate_subject({.trials = 20, .channels = 21, .rate = 160}, 0, hands);
  EXPECT_EQ(std::ranges::count(subject.cues, Limb::left_hand, &Cue::limb), 10);
  EXPECT_NE(std::ranges::adjacent_find(subject.cues, {}, &Cue::limb), subject.cues.end());
  for (std::size_t cue = 0; cue < 20; ++cue) {
    const std::size_t next = cue < 19 ? subject.cues[cue + 1].sample : subject.signals.columns();
    EXPECT_GT(next, subject.cues[cue].sample + 5 * 160);
  }
}

// The mean log power ratio of two channels during each limb's imagery. Differencing damps the 1/f part.
std::map<Limb, double> power_ratios(std::array<Limb, 2> classes, std::size_t above, std::size_t below) {
  const Subject subject = simulate_subject({.trials = 100, .channels = 21}, 0, classes);
  const auto power = [&](std::size_t channel, std::size_t first) {
    const auto values = subject.signals.row(channel).subspan(first, 350);
    double sum = 0;
    for (std::size_t index = 4; index < values.size(); ++index)
      sum += std::pow(values[index] - values[index - 4], 2);
    return sum;
  };
  std::map<Limb, double> ratios;
  for (const Cue& cue : subject.cues)
    ratios[cue.limb] += std::log(power(above, cue.sample) / power(below, cue.sample)) / 50;
  return ratios;
}

TEST(SimulatedSubject, ImageryWeakensTheRhythmOverItsOwnArea) {
  constexpr std::size_t c3 = 8, cz = 10, c4 = 12;
  const auto sides = power_ratios(hands, c3, c4);
  EXPECT_LT(sides.at(Limb::right_hand), sides.at(Limb::left_hand) - 0.1);
  const auto middle = power_ratios({Limb::right_hand, Limb::foot}, cz, c3);
  EXPECT_LT(middle.at(Limb::foot), middle.at(Limb::right_hand) - 0.1);
}

TEST(SimulatedSubject, HasFullRank) {
  const kernels::Matrix signals = simulate_subject({.trials = 2, .channels = 118}, 0, hands).signals;
  const Eigen::Map<const Eigen::MatrixXd> samples(signals.data(), signals.stride(), signals.rows());
  Eigen::MatrixXd covariance = samples.transpose().lazyProduct(samples) / signals.columns();
  // The factorisation succeeds only if every eigenvalue exceeds what is taken off the diagonal.
  covariance.diagonal().array() -= 1;
  EXPECT_EQ(covariance.llt().info(), Eigen::Success);
}

}  // namespace
}  // namespace eegsweep::simulate
