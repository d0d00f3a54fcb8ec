// The format of a results folder. docs/results.md describes it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <vector>

#include "host/store/database.hpp"

namespace eegsweep {

inline constexpr std::int64_t format_version = 1;

std::filesystem::path results_file(const std::filesystem::path& folder);

// False for an empty database. Throws InputError for another program's, or for a newer format.
bool holds_results(const Database& database);
void create_tables(const Database& database);

// Each label takes the fewest bits that can hold `classes`, from the low bits of the first byte on.
std::vector<std::uint8_t> pack_labels(std::span<const std::uint8_t> labels, std::size_t classes);
// False if `packed` cannot be labels of that many trials and classes.
[[nodiscard]] bool unpack_labels(std::span<const std::uint8_t> packed, std::size_t classes,
                                 std::span<std::uint8_t> labels);

}  // namespace eegsweep
