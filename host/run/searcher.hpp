#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "host/run/ledger.hpp"
#include "host/run/run.hpp"

namespace eegsweep {

// Computes and stores what searches lack. Its calls throw Interrupted after a request to stop.
class Searcher {
 public:
  // Stands in for `complete`, where other processes share the work.
  using Detour = std::function<void(const Stage&, const Progress&, bool is_table)>;

  // Without a folder, its store is private.
  Searcher(const Study& study, const std::filesystem::path& folder, const Resources& resources,
           const ProgressHandler& on_progress, const Backend& backend);

  // `is_table` says that the stage's rows are part of the table.
  void run_stage(const Stage& stage, const Progress& progress, bool is_table);
  // Computes what the store lacks of these requests.
  void complete(const Stage& stage, Progress progress, bool is_table);
  void set_detour(Detour detour) { detour_ = std::move(detour); }

  const Study& study() const { return study_; }
  Ledger& ledger() { return ledger_; }
  StageTimes& times() { return times_; }
  const RunOutcome& outcome() const { return outcome_; }

 private:
  void compute(const Stage& missing, Progress& progress);
  void store_until_done(Channel& channel, double estimated_seconds, Progress& progress);

  const Study& study_;
  const Resources& resources_;
  const ProgressHandler& on_progress_;
  const Backend& backend_;
  Ledger ledger_;
  StageTimes times_;
  RunOutcome outcome_;
  Detour detour_;
};

// Every search that the study asks for, until the end or an interruption.
RunOutcome run_searches(Searcher& searcher);

}  // namespace eegsweep
