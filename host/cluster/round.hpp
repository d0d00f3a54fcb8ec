// Stored results alone decide a search's next stage. So every process that replays the search stops at the
// same stage, the first that is not complete. Computing that stage is one round.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "host/cluster/cut.hpp"
#include "host/run/searcher.hpp"
#include "host/store/shard_file.hpp"

namespace eegsweep::cluster {

using Folders = std::vector<std::filesystem::path>;

struct Round {
  Searcher& searcher;
  std::string stage;  // the same for the same work on the same data
  Places places;
  Missing missing;
  Progress progress;
  bool is_table = false;

  // A stage keeps its first cut for each number of shards. Otherwise a shard that is run again after the
  // others were merged would do only a part of its share. This gives that of the first folder that has one.
  std::optional<Cut> stored_cut(const Folders& folders, std::size_t shards) const;
  // That, or else a balanced cut of what is missing.
  Cut cut(const Folders& folders, std::size_t shards) const;
  void store_cut(const std::filesystem::path& folder, const Cut& cut, std::size_t shards) const;

  // Such as "stage 2 of 2, 1,200 rows".
  std::string description() const;
};

using RoundHandler = std::function<void(const Round&)>;

// Computes nothing. The outcome is finished unless there is a round, which `handle` is then given.
RunOutcome replay(Searcher& searcher, const RoundHandler& handle);

// The same on what is merged in `folder`, with no lock on it and no change to it.
RunOutcome replay_aside(const Study& study, const std::filesystem::path& folder, const Resources& resources,
                        const ProgressHandler& on_progress, const Backend& backend,
                        const RoundHandler& handle);

}  // namespace eegsweep::cluster
