#pragma once

#include <filesystem>
#include <string>

#include "host/run/run.hpp"
#include "host/store/shard_file.hpp"

namespace eegsweep::cluster {

struct ShardOutcome {
  bool is_done = true;     // false after an interruption
  bool has_round = false;  // false where the whole sweep is merged already
  bool has_stored = false;
  // Of the results table, in this shard's share of what is not merged.
  std::size_t rows = 0, computed = 0;
};

// Computes the shard's share of the next round, less what its earlier attempts stored, into a new file.
ShardOutcome run_shard(const Study& study, const std::filesystem::path& folder, Shard shard,
                       const Resources& resources, const ProgressHandler& on_progress,
                       const Backend& backend);

// Lets shards in `folder`, which has no database, go on from what was merged into `merged`.
void point_to_merged(const std::filesystem::path& folder, const std::filesystem::path& merged);
// The folder itself, unless it points to another.
std::filesystem::path merged_folder(const std::filesystem::path& folder);

}  // namespace eegsweep::cluster
