#include "host/support/encoding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <optional>

namespace eegsweep {
namespace {

bool is_surrogate(std::uint32_t point) { return point >= 0xd800 && point < 0xe000; }

void append_utf8(std::string& text, std::uint32_t point) {
  constexpr std::array<std::uint32_t, 4> lead_bits{0, 0xc0, 0xe0, 0xf0};
  const int following = (point >= 0x80) + (point >= 0x800) + (point >= 0x10000);
  text += static_cast<char>(lead_bits[following] | point >> (6 * following));
  for (int shift = 6 * (following - 1); shift >= 0; shift -= 6) {
    text += static_cast<char>(0x80 | (point >> shift & 0x3f));
  }
}

// Takes one character off the front; nothing if the bytes there are not UTF-8.
std::optional<std::uint32_t> take_character(std::string_view& text) {
  constexpr std::array<std::uint32_t, 5> lowest{0, 0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<unsigned char>(text.front());
  const std::size_t ones = std::countl_one(lead);
  if (ones == 1 || ones > 4 || ones > text.size()) return std::nullopt;
  std::uint32_t point = lead & (0x7fU >> ones);
  for (std::size_t index = 1; index < ones; ++index) {
    if ((text[index] & 0xc0) != 0x80) return std::nullopt;
    point = point << 6 | (text[index] & 0x3f);
  }
  if (point < lowest[ones] || point > 0x10ffff || is_surrogate(point)) return std::nullopt;
  text.remove_prefix(std::max<std::size_t>(ones, 1));
  return point;
}

bool is_utf8(std::string_view bytes) {
  while (!bytes.empty()) {
    if (!take_character(bytes)) return false;
  }
  return true;
}

}  // namespace

std::string to_utf8(std::string_view bytes) {
  if (is_utf8(bytes)) return std::string(bytes);
  std::string text;
  for (const char byte : bytes) append_utf8(text, static_cast<unsigned char>(byte));
  return text;
}

std::string utf16_to_utf8(std::u16string_view units) {
  std::string text;
  for (std::size_t index = 0; index < units.size(); ++index) {
    std::uint32_t point = units[index];
    if ((point & 0xfc00) == 0xd800 && index + 1 < units.size() && (units[index + 1] & 0xfc00) == 0xdc00) {
      point = 0x10000 + ((point & 0x3ff) << 10) + (units[++index] & 0x3ff);
    }
    append_utf8(text, is_surrogate(point) ? 0xfffd : point);
  }
  return text;
}

std::string printable(std::string_view bytes) {
  const std::string valid = to_utf8(bytes);
  std::string text;
  for (std::string_view rest = valid; !rest.empty();) {
    const std::uint32_t point = take_character(rest).value_or(0);
    if (point < 0x20 || (point >= 0x7f && point < 0xa0)) {
      text += fmt::format("\\x{:02x}", point);
    } else if ((point >= 0x2028 && point <= 0x202e) || (point >= 0x2066 && point <= 0x2069)) {
      text += fmt::format("\\u{:04x}", point);
    } else {
      append_utf8(text, point);
    }
  }
  return text;
}

std::string printable_lines(std::string_view bytes) {
  std::string text;
  for (std::size_t end = bytes.find('\n'); end != std::string_view::npos; end = bytes.find('\n')) {
    text += printable(bytes.substr(0, end)) + '\n';
    bytes.remove_prefix(end + 1);
  }
  return text + printable(bytes);
}

}  // namespace eegsweep
