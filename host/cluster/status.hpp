// How far a folder's latest round has come. It needs neither the sweep nor the data, and changes nothing.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

namespace eegsweep::cluster {

enum class ShardState { done, running, waiting, failed };

struct ShardStatus {
  ShardState state = ShardState::waiting;
  std::string cause;  // of a failure
  std::string job;    // empty, as the log is, outside Slurm
  std::filesystem::path log;
};

// What the folder as a whole needs.
enum class Need { nothing, waiting, shards, merge, round, run };

struct FolderStatus {
  Need need = Need::nothing;
  std::size_t round = 0;  // 0 outside Slurm
  std::vector<ShardStatus> shards;
  std::filesystem::path merge_log;
  std::string warning;
};

// Throws InputError for a folder without results or shards.
FolderStatus status_of(const std::filesystem::path& folder);

std::string status_text(const FolderStatus& status, const std::filesystem::path& folder);
std::string status_json(const FolderStatus& status);

}  // namespace eegsweep::cluster
