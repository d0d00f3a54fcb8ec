#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <array>

#include "host/cluster/status.hpp"
#include "host/cluster/wording.hpp"
#include "host/support/text.hpp"

namespace eegsweep::cluster {
namespace {

// In the order of their enumerations.
constexpr std::array state_names = {"done", "running", "waiting", "failed"};
constexpr std::array need_names = {"nothing", "waiting", "shards", "merge", "round", "run"};

constexpr std::size_t most_shard_lines = 20;

std::set<std::size_t> shards_in(const FolderStatus& status, std::size_t state) {
  std::set<std::size_t> shards;
  for (std::size_t shard = 0; shard < status.shards.size(); ++shard) {
    if (static_cast<std::size_t>(status.shards[shard].state) == state) shards.insert(shard);
  }
  return shards;
}

std::string shard_lines(const FolderStatus& status, ShardState state) {
  std::string text;
  std::size_t lines = 0;
  for (const std::size_t index : shards_in(status, static_cast<std::size_t>(state))) {
    const ShardStatus& shard = status.shards[index];
    if (shard.cause.empty() && shard.log.empty()) continue;
    if (++lines > most_shard_lines) return text + "--json gives the others.\n";
    text +=
        fmt::format("Shard {} {}\n", index, shard.cause.empty() ? "is running" : "failed: " + shard.cause);
    if (!shard.log.empty()) text += fmt::format("  Log of job {}: {}\n", shard.job, shard.log.string());
  }
  return text;
}

std::string advice(const FolderStatus& status, const std::filesystem::path& folder) {
  const bool is_slurm = status.round > 0;
  switch (status.need) {
    case Need::nothing:
      return "The sweep is finished. Every row as CSV: " + bash_line({"eegsweep", "export", folder});
    case Need::waiting:
      return "Work is going on, or is in the queue.";
    case Need::merge:
      return "The shards are done. Next: " + bash_line({"eegsweep", "merge", folder});
    case Need::run:
      return "There are no shards, and no run is known to have finished. Run the same command to go on.";
    case Need::shards:
      if (!is_slurm) return "Run the shards that are not done, then merge.";
      break;
    case Need::round:
      if (!is_slurm)
        return "These shards are merged, and another round is needed. Run every shard again, then merge.";
      break;
  }
  return "The sweep is not finished. Submit it again to run what is missing.";
}

}  // namespace

std::string status_text(const FolderStatus& status, const std::filesystem::path& folder) {
  std::string text;
  if (!status.shards.empty()) {
    text = fmt::format("{}{}\n", status.round > 0 ? fmt::format("Round {}, ", status.round) : "",
                       counted(status.shards.size(), "shard"));
  }
  for (std::size_t state = 0; state < state_names.size(); ++state) {
    const auto shards = shards_in(status, state);
    if (!shards.empty())
      text += fmt::format("  {:>5} {:<8} {}\n", shards.size(), state_names[state], ranges_of(shards));
  }
  text += shard_lines(status, ShardState::running) + shard_lines(status, ShardState::failed);
  if (!status.merge_log.empty()) text += fmt::format("Log of the merge: {}\n", status.merge_log.string());
  return text + advice(status, folder) + '\n';
}

std::string status_json(const FolderStatus& status) {
  using Json = nlohmann::ordered_json;
  const auto unless_empty = [](const std::string& text) { return text.empty() ? Json() : Json(text); };
  Json document = {{"finished", status.need == Need::nothing},
                   {"needs", need_names[static_cast<std::size_t>(status.need)]},
                   {"round", status.round > 0 ? Json(status.round) : Json()},
                   {"merge_log", unless_empty(status.merge_log)},
                   {"shards", Json::array()}};
  for (const ShardStatus& shard : status.shards) {
    document["shards"].push_back({{"state", state_names[static_cast<std::size_t>(shard.state)]},
                                  {"cause", unless_empty(shard.cause)},
                                  {"job", unless_empty(shard.job)},
                                  {"log", unless_empty(shard.log)}});
  }
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace eegsweep::cluster
