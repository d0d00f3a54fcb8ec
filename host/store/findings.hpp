// What a finished run has found out beyond its rows. Each part is absent unless it was asked for and is done.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "host/store/table.hpp"

namespace eegsweep {

// One outer fold, under the configuration that its training trials chose.
struct NestedFold {
  std::size_t repeat = 0, fold = 0;
  Cells configuration;  // empty where every one failed
  double inner_score = 0;
  std::size_t trials = 0, correct = 0;
};

struct Nested {
  std::vector<NestedFold> folds;
  std::vector<std::uint8_t> predictions;  // as in Result
  std::size_t correct = 0;

  double accuracy() const { return static_cast<double>(correct) / static_cast<double>(predictions.size()); }
};

struct Significance {
  double score = 0;                 // of the best configuration, by the protocol's metric
  std::vector<double> null_scores;  // the same for each permutation; NaN where every configuration failed
  double p_value = 1;
};

// How one CSP component shows on the scalp.
struct Pattern {
  std::string stronger_in;      // a class
  std::vector<double> weights;  // by channel; the largest in size is 1
};

struct Patterns {
  Cells configuration;
  std::vector<std::string> channels;
  std::vector<Pattern> components;
};

// One class against another, or against the rest. Its lists are channel x frequency.
struct SpectralContrast {
  std::string label, against;
  std::vector<double> decibels, t_values, p_values;
};

struct Spectra {
  std::vector<std::string> channels;
  std::vector<double> frequencies;
  std::vector<SpectralContrast> contrasts;
};

struct Correlations {
  std::string title;
  std::vector<std::string> features;
  std::vector<double> values;  // feature x feature
};

// From all of a subject's trials, for display only.
struct Insights {
  std::optional<Patterns> patterns;
  std::optional<Spectra> spectra;
  std::vector<Correlations> correlations;
};

struct SubjectFindings {
  std::optional<Nested> own;     // selecting for this subject alone
  std::optional<Nested> shared;  // selecting one configuration for all subjects
  // Selecting as the protocol says, but among the window schemes alone, or on whole trials alone.
  std::optional<Nested> windowed, control;
  std::optional<Significance> significance;  // of its own best
  Insights insights;

  const std::optional<Nested>& nested(const Protocol& protocol) const {
    return protocol.selects_across_subjects ? shared : own;
  }
};

struct Findings {
  std::vector<SubjectFindings> subjects;     // one for each of the header's
  std::optional<Significance> significance;  // of the best mean over subjects
};

}  // namespace eegsweep
