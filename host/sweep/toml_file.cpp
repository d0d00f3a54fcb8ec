// A sweep file from bytes to a TOML table, with a likely fix for what is not TOML.

#include <fmt/format.h>

#include <algorithm>
#include <fstream>

#include "host/support/decoder.hpp"
#include "host/support/text.hpp"
#include "host/sweep/recipes.hpp"
#include "host/sweep/section.hpp"
#include "host/sweep/sweep_text.hpp"

namespace eegsweep {
namespace {

constexpr std::size_t most_bytes = 16 << 20;
constexpr std::size_t most_nesting = 32;

std::string read_text(const std::filesystem::path& file) {
  std::error_code error;
  if (std::filesystem::is_directory(file, error)) throw InputError(file, "is a folder, not a sweep file.");
  std::ifstream stream(file, std::ios::binary);
  if (!stream) throw InputError(file, "cannot be opened: " + std::generic_category().message(errno));
  std::string bytes;
  for (char letter = 0; bytes.size() <= most_bytes && stream.get(letter);) bytes += letter;
  std::string text = decode_text(bytes);
  if (text.find('\0') != std::string::npos) throw InputError(file, "is not a sweep file, which is text.");
  if (bytes.size() > most_bytes) throw InputError(file, "is too large for a sweep file (over 16 MiB).");
  return text;
}

// The index of the last character of the string or comment that starts at `start`.
std::size_t end_of_text(std::string_view text, std::size_t start) {
  const char quote = text[start];
  if (quote == '#') return std::min(text.find('\n', start), text.size()) - 1;
  const std::string triple(3, quote);
  const bool is_long = text.substr(start).starts_with(triple);
  for (std::size_t index = start + (is_long ? 3 : 1); index < text.size(); ++index) {
    if (quote == '"' && text[index] == '\\') {
      ++index;
    } else if (is_long && text.substr(index).starts_with(triple)) {
      return std::min(text.find_first_not_of(quote, index), text.size()) - 1;
    } else if (!is_long && (text[index] == quote || text[index] == '\n')) {
      return index;
    }
  }
  return text.size();
}

// toml++ follows brackets and dotted keys by recursion, and limits only the brackets.
void check_nesting(const std::filesystem::path& file, std::string_view text) {
  std::size_t brackets = 0, dots = 0;
  for (std::size_t index = 0; index < text.size(); ++index) {
    const char letter = text[index];
    if (letter == '"' || letter == '\'' || letter == '#') index = end_of_text(text, index);
    if (letter == '[' || letter == '{') ++brackets;
    if ((letter == ']' || letter == '}') && brackets > 0) --brackets;
    if (letter == ',' || letter == '=' || letter == '\n') dots = 0;
    if (letter == '.') ++dots;
    if (std::max(brackets, dots) <= most_nesting) continue;
    const auto line = static_cast<std::size_t>(1 + std::ranges::count(text.substr(0, index), '\n'));
    throw Location{file.string(), line}.mistake(
        fmt::format("is nested more than {} levels deep.", most_nesting));
  }
}

std::string_view line_of(std::string_view text, std::size_t number) {
  for (; number > 1 && text.find('\n') != std::string_view::npos; --number)
    text.remove_prefix(text.find('\n') + 1);
  return text.substr(0, text.find('\n'));
}

std::string_view likely_fix(std::string_view cause, std::string_view line) {
  const auto has = [&](std::initializer_list<std::string_view> parts) {
    return std::ranges::any_of(
        parts, [&](std::string_view part) { return line.find(part) != std::string_view::npos; });
  };
  if (cause.find("escape") != std::string_view::npos) return " In paths, write / between folders.";
  if (has({"\u201c", "\u201d", "\u201e", "\u2018", "\u2019"}))
    return " Write straight quotes (\"), not curly ones.";
  if (has({"\u00a0", "\u202f", "\u200b", "\ufeff"}))
    return " The line has a no-break or invisible space; type it again.";
  if (has({"\u2212", "\u2013"})) return " Write a minus sign as a hyphen (-).";
  if (has({"True", "TRUE", "False", "FALSE"})) return " Write true and false in lower case.";
  if (cause.find("saw ','") != std::string_view::npos)
    return " Write decimals with a point, and lists in brackets.";
  return "";
}

}  // namespace

SweepText sweep_text(const std::filesystem::path& name) {
  std::error_code error;
  // A folder does not hide a recipe, since results are often named after one.
  const bool is_folder = std::filesystem::is_directory(name, error);
  if (!is_folder && std::filesystem::exists(std::filesystem::symlink_status(name, error)))
    return {name, read_text(name)};
  const Recipes recipes = installed_recipes();
  if (const auto recipe = recipes.find(name.string()); recipe != recipes.end())
    return {name, read_text(recipe->second)};
  if (is_folder || recipes.empty()) return {name, read_text(name)};
  if (recipes.contains(name.stem().string())) {
    throw InputError(name, fmt::format("cannot be opened: there is no such file. For the recipe, write {}.",
                                       name.stem().string()));
  }
  if (name.has_parent_path() || name.has_extension()) return {name, read_text(name)};
  throw InputError(name, fmt::format("cannot be opened: there is no such file or recipe. The recipes are {}.",
                                     listed(names_of(recipes), recipes.size())));
}

toml::table parse_toml(const std::filesystem::path& file, std::string_view text) {
  check_nesting(file, text);
  try {
    return toml::parse(text, file.string());
  } catch (const toml::parse_error& failure) {
    const std::size_t line = failure.source().begin.line;
    throw Location{file.string(), line}.mistake(
        fmt::format("not valid TOML. {}.{}", failure.description(),
                    likely_fix(lower_case(failure.description()), line_of(text, line))));
  }
}

}  // namespace eegsweep
