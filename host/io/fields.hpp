// Text and numbers as the fields of recordings hold them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace eegsweep::io {

// Without the spaces and zero bytes that pad fixed-width fields.
std::string_view trimmed(std::string_view text);

// A finite number that fills the text, apart from padding. A plus sign and a decimal comma are allowed.
std::optional<double> field_number(std::string_view text);

// The event code of a numeric label: its shortest form ("1", not "1.0"), or empty for NaN.
std::string numeric_code(double label);

}  // namespace eegsweep::io
