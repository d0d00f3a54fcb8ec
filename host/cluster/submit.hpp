// A round under Slurm is a job array of shards, and a job that depends on it. That one merges, and submits
// the next round if there is one.
#pragma once

#include <cstddef>
#include <filesystem>
#include <set>
#include <string>

#include "host/cluster/submission.hpp"

namespace eegsweep::cluster {

// What is empty or 0 is left to Slurm.
struct JobRequest {
  std::size_t shards = 1, throttle = 0;
  std::string partition, account, time, gpus;
  std::size_t memory = 0, cpus = 0;
  Words setup;                     // lines of shell
  Words options, merge_options;    // of sbatch: for every job, and then for the merge alone
  Words shard_flags, merge_flags;  // of this program
};

Submission plan_submission(const JobRequest& request, const std::filesystem::path& folder, RunRecord run);

// For the shards that have work. If a part cannot be submitted, the rest is cancelled.
Jobs submit_round(const std::filesystem::path& folder, const Submission& submission, const std::string& stage,
                  const std::set<std::size_t>& shards);

// The scripts, and the commands that `submit_round` would give.
std::string round_preview(const std::filesystem::path& folder, const Submission& submission,
                          const std::set<std::size_t>& shards);

}  // namespace eegsweep::cluster
