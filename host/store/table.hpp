// The results table as it is stored. It explains itself, so reading it needs neither the sweep nor the data.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "host/support/metric.hpp"
#include "host/support/settings.hpp"
#include "kernels/partition.hpp"

namespace eegsweep {

enum class Status : std::uint8_t { ok, not_converged, failed };

struct Result {
  Status status = Status::ok;
  std::string reason;  // of a failure, which has no figures
  std::size_t correct = 0;
  double roc_auc = 0;
  // A class for each tested trial, repeat by repeat; the number of classes for an abstention.
  std::vector<std::uint8_t> predictions;
};

struct StoredTrial {
  std::string file;
  std::size_t segment = 0;
  double onset = 0;
  std::uint8_t label = 0;
};

struct StoredSubject {
  std::string name;
  std::vector<StoredTrial> trials;
  std::vector<std::uint8_t> labels;  // one for each prediction of a result
  // Of these, only the folds are stored. Where subjects are pooled, `inner` is over all subjects' trials.
  std::vector<kernels::Partition> outer;  // for each repeat
  std::vector<kernels::Partition> inner;  // for each outer fold, under nested validation
};

// What a search with a budget tried. Its table has only those that met every fold and subject.
struct SearchExtent {
  std::string strategy;  // empty without a budget
  std::size_t tried = 0, possible = 0;
};

// How the configurations were validated and compared.
struct Protocol {
  std::string validation = "cross-validation";  // in words: "10-fold stratified cross-validation"
  std::size_t repeats = 1;
  std::size_t inner_folds = 0;  // 0 without nested validation
  std::size_t permutations = 0;
  Metric metric = Metric::accuracy;
  bool selects_across_subjects = false;
  bool pools_subjects = false;  // each subject is one fold, which trains on the others
  SearchExtent search;
};

struct TableHeader {
  std::vector<std::string> classes;
  std::vector<std::string> columns;  // those that describe a configuration
  std::vector<StoredSubject> subjects;
  std::size_t configurations = 0;  // for each subject, once every stage has run
  bool labels_shuffled = false;
  Protocol protocol;
  std::vector<std::string> warnings;

  // With one configuration nothing is selected, and its figures are honest as they are.
  bool selects() const { return configurations > 1 || protocol.search.tried > 1; }
};

struct FileRecord {
  std::string subject, path;
  std::size_t bytes = 0;
  std::string hash;
};

struct RunRecord {
  std::string backend;
  std::string sweep;
  std::string shuffle_seed;  // empty for true labels
  std::vector<FileRecord> files;
  std::string started, program_version;  // set by the store
};

struct StoredPoint {
  std::int64_t id = 0;
  Cells cells;
};

// The rows of one series, one for each point of a grid.
struct Block {
  std::size_t position = 0;
  std::size_t subject = 0;
  Cells cells;
  std::int64_t series = 0;
  std::size_t grid = 0;
};

struct TableLayout {
  std::vector<std::vector<StoredPoint>> grids;
  std::vector<Block> blocks;
};

}  // namespace eegsweep
