// Names for the nodes of the sweep's tree. Members are indices into the study's lists.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "host/plan/study.hpp"

namespace eegsweep {

// Everything up to the windows. One branch is one pass of scatter, CSP and window powers.
struct Branch {
  std::size_t subject = 0, filter = 0, subset = 0, scheme = 0;

  auto operator<=>(const Branch&) const = default;
};

// The same for the branches that have the same signals, channels and windows, as pooled subjects do.
Branch source_branch(const Study& study, Branch branch);

// The rows that differ only in their classifier's parameters.
struct Series {
  Branch branch;
  std::size_t features = 0, fusion = 0, grid = 0;
};

// Where the series comes in the results table.
std::size_t table_position(const Sweep& sweep, const Series& series);

// The first subject's, in the table's order.
std::vector<Series> every_series(const Sweep& sweep);

// Keys under which results are stored. A key covers all that a result depends on, and nothing else: no
// paths, no names of subjects or subsets, no other part of the sweep.
class SeriesKeys {
 public:
  explicit SeriesKeys(const Study& study, bool mixed_precision = false);
  std::string operator()(const Series& series) const;

 private:
  const Study* study_;
  bool mixed_precision_;
  std::vector<std::string> subject_keys_;
};

// It covers the labels, the folds and the metric. With a series' key, it names a design's scores.
std::string design_key(const Partitions& partitions, Metric metric);

// Unlike a result, what a report shows of the signals holds the names of classes and channels.
std::string insight_key(const Study& study, const std::string& series_key, std::size_t subject);

// For classifiers that draw random numbers. It depends on no signal and no label.
std::uint64_t problem_seed(const Study& study, const Branch& branch, std::size_t features, std::size_t fold);

}  // namespace eegsweep
