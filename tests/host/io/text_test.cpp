#include "host/io/text.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

namespace eegsweep::io {
namespace {

TEST(FileText, KeepsUtf8AndReadsTheRestAsLatin1) {
  EXPECT_EQ(to_utf8("a é 仰 😀"), "a é 仰 😀");
  EXPECT_EQ(to_utf8("Fu\xdf"), "Fuß");
  EXPECT_EQ(to_utf8("\xc0\xaf"), "À¯");            // overlong
  EXPECT_EQ(to_utf8("\xed\xa1\xa1"), "í¡¡");       // a surrogate
  EXPECT_EQ(to_utf8("\xf4\xa1\xa1\xa1"), "ô¡¡¡");  // past U+10FFFF
  EXPECT_EQ(utf16_to_utf8(u"é仰😀\xd800"), "é仰😀\ufffd");
}

TEST(FileText, EscapesWhatATerminalWouldObey) {
  EXPECT_EQ(printable("a\x1b[2J\n\x7f"), "a\\x1b[2J\\x0a\\x7f");
  EXPECT_EQ(printable("\x9b"), "\\x9b");
  EXPECT_EQ(printable("é\xe2\x80\xa8"), "é\\u2028");
  EXPECT_EQ(short_list(std::vector<std::string>(10, "a")), "a, a, a, a, a, a, a, a and 2 more");
}

TEST(FileText, ParsesOnlyWholeFiniteNumbers) {
  EXPECT_EQ(parse_number(" +1.5 "), 1.5);
  EXPECT_EQ(parse_number("-0,25"), -0.25);
  for (const char* text : {"", "1 2", "1x", "+-1", "nan", "inf", "1e999"})
    EXPECT_FALSE(parse_number(text)) << text;
}

TEST(FileText, WritesCodesShortest) {
  EXPECT_EQ(numeric_code(1.0), "1");
  EXPECT_EQ(numeric_code(-1.0), "-1");
  EXPECT_EQ(numeric_code(-0.0), "0");
  EXPECT_EQ(numeric_code(0.1), "0.1");
  EXPECT_EQ(numeric_code(1e6), "1000000");
  EXPECT_EQ(numeric_code(std::nan("")), "");
}

}  // namespace
}  // namespace eegsweep::io
