#include "host/cluster/shard.hpp"

#include "host/cluster/round.hpp"
#include "host/run/description.hpp"

namespace eegsweep::cluster {
namespace {

std::filesystem::path pointer_file(const std::filesystem::path& folder) {
  return shards_folder(folder) / "merged-into";
}

bool has_database(const std::filesystem::path& folder) {
  std::error_code error;
  return std::filesystem::exists(results_file(folder), error);
}

// On a full disk there is no room for the cause, and a file without an end says enough.
void try_to_end(ShardWriter& writer, const std::string& failure) {
  try {
    writer.end(failure);
  } catch (const std::runtime_error&) {
    return;
  }
}

void compute_share(const Round& round, const Stage& share, ShardWriter& writer) {
  round.searcher.ledger().store().divert_to(writer);
  try {
    round.searcher.complete(share, round.progress, round.is_table);
  } catch (const std::exception& error) {
    try_to_end(writer, error.what());
    throw;
  }
  writer.end();
}

}  // namespace

ShardOutcome run_shard(const Study& study, const std::filesystem::path& folder, Shard shard,
                       const Resources& resources, const ProgressHandler& on_progress,
                       const Backend& backend) {
  std::error_code error;
  if (folder.empty() ||
      (std::filesystem::exists(folder, error) && !std::filesystem::is_directory(folder, error)))
    throw InputError(folder, "cannot be used as the results folder.");
  ShardOutcome outcome;
  std::optional<ShardWriter> writer;
  const ProgressHandler watch = [&](const Progress& progress) {
    if (writer) writer->keep_alive();
    outcome.has_stored = outcome.has_stored || progress.rows_done > 0;
    return !on_progress || on_progress(progress);
  };
  const std::filesystem::path merged = merged_folder(folder);
  const auto compute = [&](const Round& round) {
    outcome = {.is_done = false, .has_round = true};
    const Cut cut = round.cut({merged, folder}, shard.count);
    round.store_cut(folder, cut, shard.count);
    const Stage share = share_of(round.missing.stage, round.places, cut, shard.index);
    for (const Request& request : share) outcome.rows += round.is_table ? request.rows() : 0;
    for (const ShardFile& file : shard_files(folder)) {
      if (file.shard == shard && file.stage == round.stage) round.searcher.ledger().store().absorb(file);
    }
    compute_share(round, share, writer.emplace(folder, shard, round.stage, run_record(study, backend)));
    outcome.is_done = true;
  };
  try {
    outcome.computed = replay_aside(study, merged, resources, watch, backend, compute).computed;
  } catch (const Interrupted&) {
    outcome.is_done = false;
  }
  return outcome;
}

void point_to_merged(const std::filesystem::path& folder, const std::filesystem::path& merged) {
  if (!has_database(folder))
    write_record_file(pointer_file(folder), std::filesystem::absolute(merged).string());
}

std::filesystem::path merged_folder(const std::filesystem::path& folder) {
  if (has_database(folder)) return folder;
  const auto pointed = read_record_file(pointer_file(folder));
  return pointed && has_database(*pointed) ? std::filesystem::path(*pointed) : folder;
}

}  // namespace eegsweep::cluster
