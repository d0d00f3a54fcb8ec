#include <fmt/ranges.h>

#include <algorithm>
#include <thread>

#include "host/cli/cluster_commands.hpp"
#include "host/cli/steps.hpp"
#include "host/cli/terminal.hpp"
#include "host/cluster/provenance.hpp"
#include "host/cluster/status.hpp"
#include "host/run/description.hpp"
#include "host/support/encoding.hpp"
#include "host/support/text.hpp"

namespace eegsweep::cli {
namespace {

// A task that stores nothing in its time would otherwise come back for ever.
constexpr std::size_t most_idle_restarts = 5;
constexpr double folder_patience_seconds = 120, queue_patience_seconds = 600;

// As the jobs will read it back.
RunRecord run_to_submit(const Study& study, const SweepOptions& options) {
  RunRecord run = run_record(study);
  if (options.backend.options.precision == kernels::Precision::mixed) cluster::mark_as_mixed(run);
  sweep_of(run);
  for (const FileRecord& file : run.files) {
    if (std::error_code error; !std::filesystem::exists(file.path, error))
      throw InputError(file.path,
                       "is where the jobs would look for a recording. Give its folder without \"..\".");
  }
  return run;
}

void add_job_flags(const SweepOptions& options, cluster::JobRequest& request) {
  const kernels::DeviceOptions& device = options.backend.options;
  const bool is_mixed = device.precision == kernels::Precision::mixed;
  if (is_mixed && options.backend.name == "cpu") throw InputError("--precision mixed is for GPUs.");
  // A shard that fell back to the CPU would compute other results than were asked for.
  request.shard_flags = {"--backend", is_mixed ? "cuda" : options.backend.name};
  if (is_mixed) request.shard_flags.insert(request.shard_flags.end(), {"--precision", "mixed"});
  if (device.memory_bytes != kernels::DeviceOptions().memory_bytes)
    request.shard_flags.insert(request.shard_flags.end(),
                               {"--gpu-memory", std::to_string(device.memory_bytes)});
  if (options.skips_report) request.merge_flags = {"--no-report"};
}

void check_job_memory(const Study& study, const cluster::JobRequest& request) {
  if (request.memory == 0) return;
  try {
    estimate(study, {1, request.memory / 2});
  } catch (const InputError& refusal) {
    throw InputError(std::string(refusal.what()) + " A job's budget is half of it.");
  }
}

void require_no_jobs(const std::filesystem::path& folder) {
  for (auto jobs = cluster::read_jobs(folder); jobs;) {
    const cluster::Words ids = jobs->queued_in(cluster::read_queue());
    if (!ids.empty()) {
      throw InputError(folder,
                       fmt::format("still has jobs in the queue. Wait for them, or end them with: scancel {}",
                                   fmt::join(ids, " ")));
    }
    const std::size_t round = jobs->round;
    jobs = cluster::read_jobs(folder);
    if (jobs && jobs->round == round) return;
  }
}

void submit_next(const SweepOptions& options, const cluster::Submission& submission,
                 const cluster::Round& round) {
  const cluster::Cut cut = round.cut({options.out}, submission.shards);
  round.store_cut(options.out, cut, submission.shards);
  const cluster::Jobs jobs = cluster::submit_round(
      options.out, submission, round.stage, cluster::owners_of(round.missing.stage, round.places, cut));
  const std::string& first = jobs.tasks.begin()->second.id;
  print(printable_lines(
      fmt::format("Submitted round {} ({}): {} of {} from job {}, and the merge as job {}.\nTo follow it: "
                  "eegsweep status {}\n",
                  jobs.round, round.description(), jobs.tasks.size(), counted(jobs.shards, "shard"),
                  first.substr(0, first.find('_')), jobs.merge.id, shell_word(options.out))));
}

int preview(const Study& study, const SweepOptions& options, const cluster::Submission& submission) {
  const auto show = [&](const cluster::Round& round) {
    const cluster::Cut cut = round.cut({options.out}, submission.shards);
    print(cluster::round_preview(options.out, submission,
                                 cluster::owners_of(round.missing.stage, round.places, cut)));
  };
  if (cluster::replay_aside(study, options.out, options.resources, {}, cluster::keyed_backend(submission.run),
                            show)
          .finished)
    tell("the folder has every result, so there is nothing to submit.");
  return 0;
}

// A merge job records the next round before it leaves the queue.
void wait_for_jobs(const std::filesystem::path& folder) {
  const Stopwatch watch;
  for (Stopwatch silence;;) {
    try {
      return require_no_jobs(folder);
    } catch (const InputError&) {
      silence = {};
    } catch (const std::runtime_error&) {
      if (silence.seconds() > queue_patience_seconds) throw;
    }
    std::this_thread::sleep_for(std::chrono::duration<double>(std::clamp(watch.seconds() / 20, 1.0, 60.0)));
  }
}

int merge_job(const SweepOptions& options, const cluster::Submission& submission) {
  const Stopwatch watch;
  const Study study = cluster::study_of(submission.run, options.resources.threads);
  const cluster::Merge merged = merge_into(options, cluster::common_run(options.out, {}));
  cluster::require_same_run(study, merged.run);
  int exit_status = 0;
  const auto go_on = [&](const cluster::Round& round) {
    const auto jobs = cluster::read_jobs(options.out);
    if (!jobs || jobs->stage != round.stage) return submit_next(options, submission, round);
    const auto missing =
        cluster::owners_of(round.missing.stage, round.places, round.cut({options.out}, jobs->shards));
    tell(fmt::format("{} Submit again to run them. For their logs: eegsweep status {}",
                     missing_text({jobs->shards, missing}), shell_word(options.out)));
    exit_status = 1;
  };
  // Whoever submitted this job may still be holding the folder.
  for (const Stopwatch waiting;; std::this_thread::sleep_for(std::chrono::seconds(1))) {
    try {
      const RunOutcome outcome = cluster::merge_folders(study, merged, go_on);
      return outcome.finished ? conclude_merge(study, options, merged, outcome, watch.seconds())
                              : exit_status;
    } catch (const FolderBusy&) {
      if (waiting.seconds() > folder_patience_seconds) throw;
    }
  }
}

// SIGTERM alone is no reason to come back: scancel sends it too.
void come_back_if_due(bool has_stored) {
  if (!was_warned_of_time() && !cluster::is_own_job_preempted())
    return tell("stopped. What was computed is stored.");
  if (was_warned_of_time() && !has_stored && cluster::own_restarts() >= most_idle_restarts)
    return tell("the time ran out before anything was stored. Submit again with a longer --time.");
  tell("what was computed is stored. Going back to the queue.");
  cluster::requeue_own_job();
}

}  // namespace

int submit(const SweepOptions& options, SubmitOptions own) {
  const Stopwatch watch;
  add_job_flags(options, own.request);
  const Study study = checked_study(options);
  check_job_memory(study, own.request);
  const auto submission = cluster::plan_submission(own.request, options.out, run_to_submit(study, options));
  if (own.is_dry_run) return preview(study, options, submission);
  cluster::require_slurm();
  require_no_jobs(options.out);
  const cluster::Merge merged = merge_into(options, submission.run);
  const RunOutcome outcome = cluster::merge_folders(study, merged, [&](const cluster::Round& round) {
    require_no_jobs(options.out);  // now that no other can submit
    submit_next(options, submission, round);
  });
  if (outcome.finished) {
    tell("the folder has every result, so there is nothing to submit.");
    return conclude_merge(study, options, merged, outcome, watch.seconds());
  }
  if (!own.waits) return 0;
  wait_for_jobs(options.out);
  const cluster::FolderStatus found = cluster::status_of(options.out);
  print(printable_lines(cluster::status_text(found, options.out)));
  return found.need == cluster::Need::nothing ? 0 : 1;
}

int job(const SweepOptions& options, std::optional<std::size_t> shard) {
  const cluster::Submission submission = cluster::read_submission(options.out);
  if (!shard) return merge_job(options, submission);
  if (*shard >= submission.shards) throw InputError(options.out, fmt::format("has no shard {}.", *shard));
  catch_stop_signals();
  catch_time_warning();
  const Study study = cluster::study_of(submission.run, options.resources.threads);
  tell(fmt::format("shard {} of {}, with {} and a budget of {}.", *shard, submission.shards,
                   counted(options.resources.threads, "thread"), readable_bytes(options.resources.memory)));
  const cluster::ShardOutcome outcome = shard_with_progress(study, options, {*shard, submission.shards});
  if (!outcome.is_done) come_back_if_due(outcome.has_stored);
  return outcome.is_done ? 0 : 1;
}

}  // namespace eegsweep::cli
