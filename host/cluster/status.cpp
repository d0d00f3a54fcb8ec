#include "host/cluster/status.hpp"

#include <algorithm>

#include "host/cluster/shard.hpp"
#include "host/cluster/submission.hpp"
#include "host/store/folder_lock.hpp"
#include "host/store/process.hpp"
#include "host/store/snapshot.hpp"

namespace eegsweep::cluster {
namespace {

// A live shard renews its file's time every ten seconds, but NFS may show the old one for a minute.
bool was_touched_lately(const std::filesystem::path& file) {
  std::error_code error;
  const auto touched = std::filesystem::last_write_time(file, error);
  return !error && std::filesystem::file_time_type::clock::now() - touched < std::chrono::minutes(3);
}

// `is_over` says that Slurm has seen the shard's task end.
void judge_attempt(const ShardFile& file, bool is_over, ShardStatus& status) {
  ShardContent content = read_shard(file);
  if (!content.has_ended) {
    const Liveness process = liveness_of(content.process);
    if (process == Liveness::unknown ? !is_over && was_touched_lately(file.path)
                                     : process == Liveness::alive) {
      status.state = ShardState::running;
      return;
    }
    content = read_shard(file);  // it may have ended well in between
  }
  status.cause = content.scan.is_damaged ? file.path.filename().string() + " is damaged"
                 : content.has_ended     ? content.failure
                                         : "it ended before its share was done";
  status.state = status.cause.empty() ? ShardState::done : ShardState::failed;
}

std::vector<ShardStatus> judge_shards(const std::vector<ShardFile>& files, const Jobs& jobs,
                                      const std::optional<Queue>& queue) {
  std::vector<const ShardFile*> latest(jobs.shards);
  for (const ShardFile& file : files) {
    if (file.stage == jobs.stage && file.shard.count == jobs.shards) latest[file.shard.index] = &file;
  }
  std::vector<ShardStatus> all(jobs.shards);
  for (std::size_t shard = 0; shard < all.size(); ++shard) {
    ShardStatus& status = all[shard];
    const auto task = jobs.tasks.find(shard);
    if (task != jobs.tasks.end()) status = {.job = task->second.id, .log = task->second.log};
    if (jobs.round > 0 && task == jobs.tasks.end()) {
      status.state = ShardState::done;
    } else if (queue && queue->contains(status.job)) {
      status.state = queue->at(status.job) == "PENDING" ? ShardState::waiting : ShardState::running;
    } else if (latest[shard] != nullptr) {
      judge_attempt(*latest[shard], queue.has_value(), status);
    } else if (queue) {
      status.state = ShardState::failed;
      status.cause = "its task ended before it began to compute";
    }
  }
  return all;
}

// Slurm's, unless shards of another were begun by hand since. Those make a round with no number and no tasks.
std::optional<Jobs> latest_round(const std::filesystem::path& folder, const std::vector<ShardFile>& files) {
  std::optional<Jobs> jobs = read_jobs(folder);
  if (files.empty()) return jobs;
  const ShardFile& last = files.back();
  if (jobs &&
      (jobs->submitted > last.attempt || (jobs->stage == last.stage && jobs->shards == last.shard.count)))
    return jobs;
  return Jobs{.stage = last.stage, .shards = last.shard.count};
}

// What is left to do once no shard is running.
Need need_of(const FolderStatus& status, const std::filesystem::path& folder,
             const std::vector<ShardFile>& files) {
  const std::filesystem::path merged = merged_folder(folder);
  if (liveness_of(holder_mark(merged)) == Liveness::alive) return Need::waiting;
  const FolderFacts facts = facts_of(merged);
  if (!facts.run && status.shards.empty())
    throw InputError(folder, "holds no results and no shards. Name the folder that was given as --out.");
  const bool is_merged =
      std::ranges::all_of(files, [&](const ShardFile& file) { return facts.has_merged(file); });
  if (facts.is_finished && is_merged) return Need::nothing;
  if (status.shards.empty()) return Need::run;
  if (std::ranges::any_of(status.shards,
                          [](const ShardStatus& shard) { return shard.state != ShardState::done; }))
    return Need::shards;
  return is_merged ? Need::round : Need::merge;
}

}  // namespace

FolderStatus status_of(const std::filesystem::path& folder) {
  FolderStatus status;
  std::vector<ShardFile> files = shard_files(folder);
  std::optional<Jobs> jobs = latest_round(folder, files);
  std::optional<Queue> queue;
  if (jobs && jobs->round > 0) {
    try {
      queue = read_queue();
    } catch (const std::runtime_error& error) {
      status.warning = std::string("these states are judged from the files alone: ") + error.what();
    }
    // A task that has left the queue has written its file by now, and a merge job its next round.
    files = shard_files(folder);
    if (const auto now = read_jobs(folder); now && now->round != jobs->round) return status_of(folder);
    status.round = jobs->round;
    status.merge_log = slurm_folder(folder) / jobs->merge.log;
  }
  if (jobs) status.shards = judge_shards(files, *jobs, queue);
  const bool is_busy = (queue && !jobs->queued_in(*queue).empty()) ||
                       std::ranges::count(status.shards, ShardState::running, &ShardStatus::state) > 0;
  status.need = is_busy ? Need::waiting : need_of(status, folder, files);
  for (ShardStatus& shard : status.shards) {
    if (!shard.log.empty()) shard.log = slurm_folder(folder) / shard.log;
    if (status.need == Need::nothing) shard = {ShardState::done, "", shard.job, shard.log};
  }
  return status;
}

}  // namespace eegsweep::cluster
