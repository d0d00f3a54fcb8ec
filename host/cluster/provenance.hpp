// What results were computed from, so that they can be joined and taken further without the sweep's files.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "host/backend/backend.hpp"
#include "host/plan/study.hpp"
#include "host/run/recorded_sweep.hpp"
#include "host/store/table.hpp"

namespace eegsweep::cluster {

std::optional<std::uint64_t> shuffle_seed_of(const RunRecord& run);

// Enough of the run's back end to find its results by their keys.
Backend keyed_backend(const RunRecord& run);
// The record of a run that is to come, in mixed precision.
void mark_as_mixed(RunRecord& run);

// Holds other runs to a first one. Where files lie, and on which machine, makes no difference.
class RunMatcher {
 public:
  // `source` names the run in a refusal.
  RunMatcher(RunRecord first, std::string source);
  // Throws InputError unless the run is of the same sweep and the same data.
  void require(const RunRecord& run, const std::string& source);

 private:
  const std::string& settings_of(const RunRecord& run);

  RunRecord first_;
  std::string source_;
  std::map<std::string, std::string> settings_;  // by the sweep's text
};

// Throws InputError if the recordings are not as they were.
Study study_of(const RunRecord& run, std::size_t threads);
void require_same_run(const Study& study, const RunRecord& run);

}  // namespace eegsweep::cluster
