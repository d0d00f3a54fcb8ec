#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace eegsweep::io {

// Without the spaces and zero bytes that pad fixed-width fields.
std::string_view trimmed(std::string_view text);

// The bytes themselves if they are valid UTF-8, else their reading as Latin-1.
std::string to_utf8(std::string_view bytes);

// An unpaired surrogate becomes U+FFFD.
std::string utf16_to_utf8(std::u16string_view units);

// Safe for a terminal: control and text-direction characters are written as escapes such as \x1b.
std::string printable(std::string_view bytes);

// "a, b, c and 5 more", printable, for messages.
std::string short_list(std::span<const std::string> names);

// A finite number that fills the text, apart from padding. A plus sign and a decimal comma are allowed.
std::optional<double> parse_number(std::string_view text);

// The event code of a numeric label: its shortest form ("1", not "1.0"), or empty for NaN.
std::string numeric_code(double label);

}  // namespace eegsweep::io
