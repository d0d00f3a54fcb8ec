#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace eegsweep {

// The number that all of `text` spells, if it is finite.
std::optional<double> parse_number(std::string_view text);

// Equal for texts that are the same or spell the same number: 1, 1.0 and 01.
std::string by_value(std::string_view text);

std::string lower_case(std::string_view text);

// "a, b, c", printable, and cut short after `most`.
std::string listed(std::span<const std::string> names, std::size_t most = 24);

// `Did you mean "x"?` for a near miss; otherwise `introduction` and the choices.
std::string suggestion(std::string_view given, std::span<const std::string> choices,
                       std::string_view introduction = "The choices are");

// "1 trial", "3,454 trials".
std::string counted(std::size_t count, std::string_view noun);
std::string grouped_digits(std::size_t count);
std::string readable_bytes(std::size_t bytes);
std::string readable_duration(double seconds);

// "512M", "1.5GiB", "2 GB" or plain bytes. Every unit is a power of 1,024, as in Slurm.
std::optional<std::size_t> parse_bytes(std::string_view text);

}  // namespace eegsweep
