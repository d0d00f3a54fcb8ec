#include <gtest/gtest.h>

#include "host/signal/windows.hpp"

namespace eegsweep {
namespace {

using Starts = std::vector<std::size_t>;

TEST(Windows, GoOnForAsLongAsTheyFit) {
  const auto windows = place_windows({2, 0.5}, 100, 350);
  EXPECT_EQ(windows.starts, (Starts{0, 50, 100, 150}));
  EXPECT_EQ(windows.size, 200);
  EXPECT_EQ(place_windows({2, 0.5}, 100, 349).starts.size(), 3);
}

TEST(Windows, RoundEachStartOnItsOwn) {
  EXPECT_EQ(place_windows({0.75, 0.25}, 250, 376).starts, (Starts{0, 63, 125, 188}));
}

TEST(Windows, ACountIsKeptWhereRoundingPushesTheLastOneOut) {
  EXPECT_EQ(place_windows({0.25, 0.25}, 250, 250).starts, (Starts{0, 63, 125}));
  EXPECT_EQ(place_windows({0.25, 0.25, 4, true}, 250, 250).starts, (Starts{0, 63, 125, 187}));
}

TEST(Windows, TheControlIsTheWholeTrial) {
  const auto windows = place_windows({}, 160, 560);
  EXPECT_EQ(windows.starts, Starts{0});
  EXPECT_EQ(windows.size, 560);
}

TEST(Samples, HalvesRoundUp) {
  EXPECT_EQ(to_samples(0.145, 100), 15);  // 14.499999999999998 in binary
  EXPECT_EQ(to_samples(-0.005, 100), 0);
  EXPECT_EQ(to_samples(-0.5, 160), -80);
}

}  // namespace
}  // namespace eegsweep
