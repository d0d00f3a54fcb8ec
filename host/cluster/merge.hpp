#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <set>
#include <string>

#include "host/cluster/round.hpp"

namespace eegsweep::cluster {

// The run that `out` and the other folders all belong to; its `backend` lists each of theirs. Throws
// InputError if they differ, or if one of the others holds nothing.
RunRecord common_run(const std::filesystem::path& out, const Folders& others);

struct Merge {
  std::filesystem::path out;
  Folders others;
  RunRecord run;
  Resources resources;
  std::function<void(const ShardFile&)> on_damage;
};

// Takes every folder's results into `out`, and makes of them as much of the table as they allow. If a round
// is left, `handle` gets it while the folder is still held.
RunOutcome merge_folders(const Study& study, const Merge& merge, const RoundHandler& handle);

struct Shortfall {
  std::size_t shards = 0;
  std::set<std::size_t> missing;
};

// Nothing if no shard has begun the round.
std::optional<Shortfall> shortfall_of(const Merge& merge, const Round& round);

}  // namespace eegsweep::cluster
