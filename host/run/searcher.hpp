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
  Searcher(const Study& study, const std::filesystem::path& folder, const Resources& resources,
           const ProgressHandler& on_progress, const Backend& backend);

  // `is_table` says that the stage's rows are part of the table.
  void run_stage(const Stage& stage, Progress progress, bool is_table);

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
};

}  // namespace eegsweep
