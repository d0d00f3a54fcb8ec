#include "host/cluster/wording.hpp"

#include <fmt/format.h>

#include "host/support/encoding.hpp"

namespace eegsweep::cluster {
namespace {

std::string bash_word(const std::string& text) {
  constexpr std::string_view plain =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789/._-+=:,%@";
  if (!text.empty() && text.find_first_not_of(plain) == std::string::npos) return text;
  if (printable(text) == text && text.find_first_of("'\n\t") == std::string::npos) return '\'' + text + '\'';
  std::string word = "$'";
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    if (letter == '\'' || letter == '\\') word += '\\';
    word += byte < ' ' || byte > '~' ? fmt::format("\\x{:02x}", byte) : std::string{letter};
  }
  return word + '\'';
}

}  // namespace

std::string bash_line(const std::vector<std::string>& words) {
  std::string line;
  for (const std::string& word : words) line += (line.empty() ? "" : " ") + bash_word(word);
  return line;
}

std::string ranges_of(const std::set<std::size_t>& numbers) {
  std::string text;
  for (const std::size_t number : numbers) {
    if (number == 0 || !numbers.contains(number - 1)) {
      text += fmt::format("{}{}", text.empty() ? "" : ",", number);
    } else if (!numbers.contains(number + 1)) {
      text += fmt::format("-{}", number);
    }
  }
  return text;
}

}  // namespace eegsweep::cluster
