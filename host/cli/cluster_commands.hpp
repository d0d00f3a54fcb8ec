// The commands that share a sweep between machines. Each gives the exit status, or throws.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <vector>

#include "host/cli/commands.hpp"
#include "host/cluster/merge.hpp"
#include "host/cluster/shard.hpp"
#include "host/cluster/submit.hpp"

namespace eegsweep::cli {

int run_shard(const SweepOptions& options, Shard shard);
// `options.files`, if any, stand in for the sweep that the folders record.
int merge(const SweepOptions& options, const cluster::Folders& others);
int status(const SweepOptions& options);

struct SubmitOptions {
  cluster::JobRequest request;
  bool waits = false, is_dry_run = false;
};

int submit(const SweepOptions& options, SubmitOptions own);
// What `submit`'s scripts call. Without a shard, it merges.
int job(const SweepOptions& options, std::optional<std::size_t> shard);

// Steps that these have in common.
cluster::ShardOutcome shard_with_progress(const Study& study, const SweepOptions& options, Shard shard);
cluster::Merge merge_into(const SweepOptions& options, RunRecord run, cluster::Folders others = {});
int conclude_merge(const Study& study, const SweepOptions& options, const cluster::Merge& merged,
                   const RunOutcome& outcome, double seconds);
std::string missing_text(const cluster::Shortfall& shortfall);

}  // namespace eegsweep::cli
