#include "host/cluster/provenance.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "host/run/description.hpp"

namespace eegsweep::cluster {
namespace {

constexpr std::string_view mixed_words = "mixed precision";

bool is_mixed(const RunRecord& run) { return run.backend.find(mixed_words) != std::string::npos; }

// Empty for the same data.
std::string data_difference(const std::vector<FileRecord>& ours, const std::vector<FileRecord>& theirs) {
  const auto is_same = [](const FileRecord& left, const FileRecord& right) {
    return left.subject == right.subject && left.hash == right.hash;
  };
  const auto [our, their] = std::ranges::mismatch(ours, theirs, is_same);
  if (our == ours.end() && their == theirs.end()) return "";
  return (their == theirs.end() ? our : their)->path;
}

}  // namespace

std::optional<std::uint64_t> shuffle_seed_of(const RunRecord& run) {
  if (run.shuffle_seed.empty()) return std::nullopt;
  return std::strtoull(run.shuffle_seed.c_str(), nullptr, 10);
}

Backend keyed_backend(const RunRecord& run) {
  return {.precision = is_mixed(run) ? kernels::Precision::mixed : kernels::Precision::full,
          .reason = "it only merges"};
}

void mark_as_mixed(RunRecord& run) { run.backend = fmt::format("CUDA ({})", mixed_words); }

RunMatcher::RunMatcher(RunRecord first, std::string source)
    : first_(std::move(first)), source_(std::move(source)) {}

const std::string& RunMatcher::settings_of(const RunRecord& run) {
  std::string& settings = settings_[run.sweep];
  if (!settings.empty()) return settings;
  Sweep sweep = sweep_of(run);
  for (DataEntry& entry : sweep.data) {
    entry.root = "/";
    entry.files = entry.labels = entry.events = {};
  }
  sweep.cv.file.clear();
  return settings = resolved_toml(sweep);
}

void RunMatcher::require(const RunRecord& run, const std::string& source) {
  const auto refuse = [&](const std::string& cause) {
    throw InputError(fmt::format("{} and {} are from {}, so they cannot be joined.", source_, source, cause));
  };
  if (run.sweep != first_.sweep && settings_of(run) != settings_of(first_)) refuse("different sweeps");
  if (run.shuffle_seed != first_.shuffle_seed) refuse("different sweeps (--shuffle-labels)");
  if (is_mixed(run) != is_mixed(first_)) refuse("different sweeps (--precision)");
  const std::string file = data_difference(first_.files, run.files);
  if (!file.empty()) refuse(fmt::format("different data ({})", file));
}

void require_same_run(const Study& study, const RunRecord& run) {
  RunRecord now = run_record(study);
  now.backend = run.backend;
  RunMatcher(run, "the recorded run").require(now, "the files as they are now");
}

Study study_of(const RunRecord& run, std::size_t threads) {
  Study study = prepare_study(sweep_of(run), threads, shuffle_seed_of(run));
  require_same_run(study, run);
  return study;
}

}  // namespace eegsweep::cluster
