#include "host/cli/cluster_commands.hpp"

#include <fmt/ranges.h>

#include "host/cli/steps.hpp"
#include "host/cli/terminal.hpp"
#include "host/cluster/provenance.hpp"
#include "host/cluster/status.hpp"
#include "host/cluster/wording.hpp"
#include "host/support/encoding.hpp"
#include "host/support/text.hpp"

namespace eegsweep::cli {
namespace {

constexpr int another_round_is_needed = 3;

Study study_to_merge(const SweepOptions& options, const RunRecord& run) {
  const std::size_t threads = options.resources.threads;
  if (!options.files.empty()) {
    Study study = prepare_study(checked_sweep(options), threads, cluster::shuffle_seed_of(run));
    cluster::require_same_run(study, run);
    return study;
  }
  try {
    return cluster::study_of(run, threads);
  } catch (const InputError& refusal) {
    throw InputError(
        fmt::format("{}\nMerging needs the recordings as the shards saw them. If they have moved, give "
                    "--sweep FILE.toml... and --data-root.",
                    refusal.what()));
  }
}

// Folders on a disk that cannot be written only lose a convenience.
void point_others_to_merged(const cluster::Merge& merged) {
  for (const auto& folder : merged.others) {
    try {
      cluster::point_to_merged(folder, merged.out);
    } catch (const std::runtime_error& error) {
      tell(fmt::format("warning: {}\nGive the next shards --out {}.", error.what(), shell_word(merged.out)));
    }
  }
}

int tell_what_is_left(const SweepOptions& options, const cluster::Merge& merged,
                      const cluster::Round& round) {
  const auto shortfall = cluster::shortfall_of(merged, round);
  point_others_to_merged(merged);
  if (options.json) {
    print(fmt::format("{{\"finished\": false, \"missing_rows\": {}, \"missing_shards\": [{}]}}\n",
                      round.missing.rows,
                      shortfall ? fmt::format("{}", fmt::join(shortfall->missing, ", ")) : ""));
  }
  if (shortfall) {
    tell(missing_text(*shortfall) + " Run them, or wait for them, then merge again.");
    return 1;
  }
  tell(fmt::format("another round is needed ({}). Run every shard again, then merge again.",
                   round.description()));
  return another_round_is_needed;
}

}  // namespace

cluster::ShardOutcome shard_with_progress(const Study& study, const SweepOptions& options, Shard shard) {
  const Backend backend = announced_backend(options, study.sweep);
  cluster::ShardOutcome outcome;
  with_progress([&](const ProgressHandler& on_progress) {
    outcome = cluster::run_shard(study, options.out, shard, options.resources, on_progress, backend);
  });
  if (!outcome.is_done) return outcome;
  if (options.json) {
    print(fmt::format(
        R"({{"shard": {}, "shards": {}, "backend": "{}", "rows": {}, "computed": {}, "reused": {}}})"
        "\n",
        shard.index, shard.count, backend.name(), outcome.rows, outcome.computed,
        outcome.rows - outcome.computed));
  } else {
    print(fmt::format("Shard {} of {} {}. Once all are done: eegsweep merge {}\n", shard.index, shard.count,
                      outcome.has_stored ? "is done" : "had nothing left to compute",
                      printable(shell_word(options.out))));
  }
  return outcome;
}

int run_shard(const SweepOptions& options, Shard shard) {
  if (shard_with_progress(checked_study(options), options, shard).is_done) return 0;
  tell("interrupted. What was computed is stored. Run the same command to go on.");
  return 1;
}

cluster::Merge merge_into(const SweepOptions& options, RunRecord run, cluster::Folders others) {
  const auto warn = [](const ShardFile& file) {
    tell(fmt::format("warning: {} is damaged. Only its sound records are merged.", file.path.string()));
  };
  return {options.out, std::move(others), std::move(run), options.resources, warn};
}

int conclude_merge(const Study& study, const SweepOptions& options, const cluster::Merge& merged,
                   const RunOutcome& outcome, double seconds) {
  return conclude(options,
                  {outcome, seconds, merged.run.backend, study.warnings, cluster::keyed_backend(merged.run)});
}

std::string missing_text(const cluster::Shortfall& shortfall) {
  return fmt::format("{} of {} missing or unfinished: {}.", shortfall.missing.size(),
                     counted(shortfall.shards, "shard"), cluster::ranges_of(shortfall.missing));
}

int merge(const SweepOptions& options, const cluster::Folders& others) {
  const Stopwatch watch;
  const cluster::Merge merged = merge_into(options, cluster::common_run(options.out, others), others);
  const Study study = study_to_merge(options, merged.run);
  int exit_status = 1;
  const RunOutcome outcome = cluster::merge_folders(study, merged, [&](const cluster::Round& round) {
    exit_status = tell_what_is_left(options, merged, round);
  });
  return outcome.finished ? conclude_merge(study, options, merged, outcome, watch.seconds()) : exit_status;
}

int status(const SweepOptions& options) {
  const cluster::FolderStatus found = cluster::status_of(options.out);
  if (!found.warning.empty()) tell("warning: " + found.warning);
  print(options.json ? cluster::status_json(found)
                     : printable_lines(cluster::status_text(found, options.out)));
  return 0;
}

}  // namespace eegsweep::cli
