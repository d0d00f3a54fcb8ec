// What `submit` keeps in DIR/slurm, for its jobs and for `status`.
#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <optional>
#include <string>

#include "host/cluster/slurm.hpp"
#include "host/store/table.hpp"

namespace eegsweep::cluster {

// The same for every round.
struct Submission {
  RunRecord run;
  std::size_t shards = 1;
  std::size_t throttle = 0;            // tasks at once; 0 for any number
  Words shard_options, merge_options;  // of sbatch
  std::string shard_script, merge_script;
};

struct Task {
  std::string id;
  std::string log;  // its name in DIR/slurm
};

// One round's.
struct Jobs {
  std::size_t round = 0;  // counted through all of the folder's submissions
  std::string stage;
  std::size_t shards = 0;
  std::string submitted;              // sorts as the attempts of shards do
  std::map<std::size_t, Task> tasks;  // by shard, for those that had work
  Task merge;

  Words queued_in(const Queue& queue) const;
};

std::filesystem::path slurm_folder(const std::filesystem::path& folder);

void write_submission(const std::filesystem::path& folder, const Submission& submission);
// Throws InputError if there is none.
Submission read_submission(const std::filesystem::path& folder);

void write_jobs(const std::filesystem::path& folder, const Jobs& jobs);
std::optional<Jobs> read_jobs(const std::filesystem::path& folder);

}  // namespace eegsweep::cluster
