#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/classifiers/grid.hpp"
#include "host/io/recording.hpp"
#include "host/signal/preprocessing.hpp"
#include "host/signal/windows.hpp"
#include "host/support/error.hpp"
#include "host/support/metric.hpp"
#include "host/sweep/fusion.hpp"

namespace eegsweep {

// A line of a sweep file.
struct Location {
  std::string file;
  std::size_t line = 0;  // 0 where a default applies

  std::string note(const std::string& message) const {
    return file + (line == 0 ? "" : ":" + std::to_string(line)) + ": " + message;
  }
  InputError mistake(const std::string& message) const { return InputError(note(message)); }
};

template <class T>
struct Located {
  T value{};
  Location where;
};

using Names = std::vector<std::string>;

struct DataEntry {
  std::filesystem::path root;
  Located<std::string> files;
  Located<std::string> labels;                    // empty for none
  std::map<std::string, Located<Names>> keep;     // placeholder to the values to keep
  std::map<std::string, Located<Names>> classes;  // class to its event codes
  Located<std::string> events;                    // a pattern for side files of events; empty for none
  io::ReadOptions options;                        // without `events`, which differs between recordings
};

struct Subset {
  std::string name;
  Names channels;  // empty for "all"
  bool is_custom = false;
  Location where;
};

struct Training {
  bool balances_classes = false;
  std::vector<double> class_weights;  // given ones, by class; empty for none
};

enum class FoldScheme { stratified, interleaved, chronological, run, session, subject, split, file };
enum class Strategy { grid, two_stage, halving, bayes, random };

// As sweep files spell them, in the order of their enumerations.
inline const Names fold_scheme_names = {"stratified", "interleaved", "chronological", "run",
                                        "session",    "subject",     "split",         "file"};
inline const Names selection_names = {"per-subject", "across-subjects"};
inline const Names strategy_names = {"grid", "two-stage", "halving", "bayes", "random"};

inline const std::string& name_of(FoldScheme scheme) {
  return fold_scheme_names[static_cast<std::size_t>(scheme)];
}
inline const std::string& name_of(Strategy strategy) {
  return strategy_names[static_cast<std::size_t>(strategy)];
}

struct Validation {
  FoldScheme scheme = FoldScheme::stratified;
  Location where;  // of the scheme
  Located<std::size_t> folds;
  std::size_t repeats = 1;
  std::size_t margin = 0;    // trials on each side of a chronological fold that it does not train on
  double test_fraction = 0;  // of a split that names no runs or sessions
  Located<Names> test_runs, test_sessions;
  std::filesystem::path file;
  Located<std::size_t> inner_folds;  // 0 without nested validation
  std::size_t permutations = 0;

  // Whether each class is dealt round the folds.
  bool deals_classes() const { return scheme == FoldScheme::stratified || scheme == FoldScheme::interleaved; }
  bool takes_folds() const { return deals_classes() || scheme == FoldScheme::chronological; }
};

// Sweep files merged, with ranges expanded and defaults filled in. It has not yet met the data.
struct Sweep {
  std::uint64_t seed = 1;
  std::vector<DataEntry> data;
  Names classes;              // sorted
  double start = 0, end = 0;  // of a trial, in seconds from its event
  Location span_where;
  bool excludes_rejected = false;
  bool pools_trials = false;  // all subjects' trials are one subject's
  std::vector<Preprocessing> filters;
  Location band_where;
  std::vector<Subset> subsets;
  Located<Names> excluded;
  std::vector<WindowScheme> schemes;  // the control first, where there is one
  Location size_where, increment_where;
  std::vector<Settings> features;
  Location features_where;
  std::vector<Grid> grids;
  Training training;
  std::vector<Settings> fusions;
  Validation cv;
  Strategy strategy = Strategy::grid;
  std::size_t budget = 0;  // configurations that a search may try; 0 for a grid or two stages
  std::optional<std::uint64_t> search_seed;  // where its draws do not follow `seed`
  Metric metric = Metric::accuracy;
  bool selects_across_subjects = false;
  Names warnings;
};

// Later files win. Patterns are relative to `data_root`, or without it to the file that holds them.
Sweep read_sweep(std::span<const std::filesystem::path> files, const std::filesystem::path& data_root = {});

// One sweep file that says everything, and reads back as the same sweep.
std::string resolved_toml(const Sweep& sweep);

}  // namespace eegsweep
