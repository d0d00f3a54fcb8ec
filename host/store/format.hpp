// The format of a results folder. docs/results.md describes it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <vector>

#include "host/store/database.hpp"
#include "host/store/table.hpp"

namespace eegsweep {

inline constexpr std::int64_t format_version = 2;

std::filesystem::path results_file(const std::filesystem::path& folder);

// 0 for an empty database. Throws InputError for another program's, or for a newer format.
std::int64_t stored_version(const Database& database);
// Brings an empty or older database to the present format.
void upgrade(const Database& database);

RunRecord latest_run(const Database& database);

// The memo that holds the id of the last run that came to its end.
inline constexpr std::string_view finished_memo = "finished";
// After a shard file's name: the run that it was merged for. Until that has begun, the merge is not whole.
inline constexpr std::string_view merged_for_suffix = " merged for";

// The columns that `read_result` takes, from the second on.
inline constexpr const char* select_results =
    "SELECT point, status, reason, correct, roc_auc, predictions FROM results WHERE series = ?";
// With that many predictions, which may be 0 to skip them. Throws InputError for a damaged row.
Result read_result(const Database& database, const Statement& row, std::size_t predictions,
                   std::size_t classes);

struct PointScore {
  std::int64_t point = 0;
  double score = 0;
};

// Each is a 32-bit id and a 64-bit float, little-endian.
std::vector<std::uint8_t> pack_scores(std::span<const PointScore> scores);
void unpack_scores(std::span<const std::uint8_t> packed, std::vector<PointScore>& scores);

[[noreturn]] void refuse_as_damaged(const Database& database);

// Each label takes the fewest bits that can hold `classes`, from the low bits of the first byte on.
std::vector<std::uint8_t> pack_labels(std::span<const std::uint8_t> labels, std::size_t classes);
// False if `packed` cannot be labels of that many trials and classes.
[[nodiscard]] bool unpack_labels(std::span<const std::uint8_t> packed, std::size_t classes,
                                 std::span<std::uint8_t> labels);

}  // namespace eegsweep
