#pragma once

#include <string>
#include <string_view>

namespace eegsweep {

// The bytes themselves if they are valid UTF-8, else their reading as Latin-1.
std::string to_utf8(std::string_view bytes);

// An unpaired surrogate becomes U+FFFD.
std::string utf16_to_utf8(std::u16string_view units);

// Safe for a terminal: control and text-direction characters are written as escapes such as \x1b.
std::string printable(std::string_view bytes);

// The same, but line breaks stay.
std::string printable_lines(std::string_view bytes);

}  // namespace eegsweep
