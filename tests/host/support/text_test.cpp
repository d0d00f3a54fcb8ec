#include <gtest/gtest.h>

#include <vector>

#include "host/support/text.hpp"

namespace eegsweep {
namespace {

TEST(Text, NumbersMatchByValue) {
  EXPECT_EQ(by_value("1.0"), by_value("01"));
  EXPECT_NE(by_value("T1"), by_value("t1"));
  EXPECT_NE(by_value("1x"), by_value("1"));
}

TEST(Text, SuggestsOnlyNearMisses) {
  const std::vector<std::string> choices = {"size", "increment"};
  EXPECT_EQ(suggestion("szie", choices), "Did you mean \"size\"?");
  EXPECT_EQ(suggestion("length", choices), "The choices are: size, increment.");
}

TEST(Text, CutsLongListsShort) {
  EXPECT_EQ(listed(std::vector<std::string>(5, "a\n"), 2), "a\\x0a, a\\x0a and 3 more");
}

TEST(Text, ReadsSizes) {
  EXPECT_EQ(parse_bytes("1.5GiB"), std::size_t{3} << 29);
  EXPECT_EQ(parse_bytes("512 mb"), std::size_t{1} << 29);
  EXPECT_EQ(parse_bytes("4096"), 4096);
  for (const char* bad : {"", "G", "-1G", "0", "4X", "1.2.3M", "9999999T"})
    EXPECT_FALSE(parse_bytes(bad)) << bad;
}

TEST(Text, WritesCountsAndTimes) {
  EXPECT_EQ(counted(1, "row"), "1 row");
  EXPECT_EQ(counted(1'009'040, "row"), "1,009,040 rows");
  EXPECT_EQ(readable_duration(119.7), "2 min 0 s");
  EXPECT_EQ(readable_duration(7260), "2 h 1 min");
}

}  // namespace
}  // namespace eegsweep
