#include "host/io/fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/support/text.hpp"

namespace eegsweep::io {

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view padding(" \0", 2);
  const auto first = text.find_first_not_of(padding);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(padding) - first + 1);
}

std::optional<double> field_number(std::string_view text) {
  std::string digits(trimmed(text));
  if (digits.starts_with('+') && !digits.starts_with("+-")) digits.erase(0, 1);
  std::ranges::replace(digits, ',', '.');
  return parse_number(digits);
}

std::string numeric_code(double label) {
  if (std::isnan(label)) return {};
  return label == 0 ? "0" : fmt::format("{}", label);  // also for -0
}

}  // namespace eegsweep::io
