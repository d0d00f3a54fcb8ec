#include "host/io/fields.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace eegsweep::io {
namespace {

TEST(Fields, ParsesOnlyWholeFiniteNumbers) {
  EXPECT_EQ(field_number(" +1.5 "), 1.5);
  EXPECT_EQ(field_number("-0,25"), -0.25);
  for (const char* text : {"", "1 2", "1x", "+-1", "nan", "inf", "1e999"})
    EXPECT_FALSE(field_number(text)) << text;
}

TEST(Fields, WritesCodesShortest) {
  EXPECT_EQ(numeric_code(1.0), "1");
  EXPECT_EQ(numeric_code(-1.0), "-1");
  EXPECT_EQ(numeric_code(-0.0), "0");
  EXPECT_EQ(numeric_code(0.1), "0.1");
  EXPECT_EQ(numeric_code(1e6), "1000000");
  EXPECT_EQ(numeric_code(std::nan("")), "");
}

}  // namespace
}  // namespace eegsweep::io
