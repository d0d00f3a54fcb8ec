#include "host/support/encoding.hpp"

#include <gtest/gtest.h>

namespace eegsweep {
namespace {

TEST(Encoding, KeepsUtf8AndReadsTheRestAsLatin1) {
  EXPECT_EQ(to_utf8("a é 仰 😀"), "a é 仰 😀");
  EXPECT_EQ(to_utf8("Fu\xdf"), "Fuß");
  EXPECT_EQ(to_utf8("\xc0\xaf"), "À¯");            // overlong
  EXPECT_EQ(to_utf8("\xed\xa1\xa1"), "í¡¡");       // a surrogate
  EXPECT_EQ(to_utf8("\xf4\xa1\xa1\xa1"), "ô¡¡¡");  // past U+10FFFF
  EXPECT_EQ(utf16_to_utf8(u"é仰😀\xd800"), "é仰😀\ufffd");
}

TEST(Encoding, EscapesWhatATerminalWouldObey) {
  EXPECT_EQ(printable("a\x1b[2J\n\x7f"), "a\\x1b[2J\\x0a\\x7f");
  EXPECT_EQ(printable("\x9b"), "\\x9b");
  EXPECT_EQ(printable("é\xe2\x80\xa8"), "é\\u2028");
  EXPECT_EQ(printable_lines("a\r\n\nb"), "a\\x0d\n\nb");
}

}  // namespace
}  // namespace eegsweep
