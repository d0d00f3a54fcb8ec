// The best configurations of a table. On a tie, the first in the table's order is the best.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/store/reader.hpp"
#include "host/validation/metrics.hpp"

namespace eegsweep {

// It points into the table that it came from.
struct Choice {
  const Block* block = nullptr;
  std::size_t point = 0;
  MeanScore accuracy;
  std::optional<double> control;            // the accuracy of the same settings on whole trials
  double balanced_sum = 0, chance_sum = 0;  // over the subjects in `accuracy`
  MeanScore score;                          // by the protocol's metric, which ranks it
  std::size_t configuration = 0;            // as in Row

  double balanced_accuracy() const { return balanced_sum / static_cast<double>(accuracy.subjects); }
  double chance() const { return chance_sum / static_cast<double>(accuracy.subjects); }
};

struct ClassifierSummary {
  std::string name;
  std::optional<Choice> best_windowed, best_control;
};

struct SubjectSummary {
  double chance = 0;  // the share of its largest class
  std::optional<Choice> best;
};

struct Summary {
  std::size_t rows = 0, not_converged = 0, failed = 0;
  std::map<std::string, std::size_t> failures;  // reason to its number of rows
  double chance = 0;                            // the mean over subjects
  double balanced_chance = 0;                   // what any guessing gives as balanced accuracy
  double mean_accuracy = 0;                     // over the rows that did not fail
  std::optional<Choice> best;                   // by mean score over subjects
  std::vector<ClassifierSummary> classifiers;
  std::vector<SubjectSummary> subjects;
};

// One row that did not fail, without its balanced accuracy and chance.
Choice choice_of(const TableHeader& header, const Row& row);

// What a search with a budget tried, and what of that the table holds. Empty for other searches.
std::string search_sentences(const TableHeader& header);

// The mean over the subjects that have this nested result, if any has.
std::optional<double> mean_nested_accuracy(const Findings& findings,
                                           std::optional<Nested> SubjectFindings::*member);

// `also_visit` is given every row, which spares its caller a second pass.
Summary summarise(const StoredTable& table, const std::function<void(const Row&)>& also_visit = {});

}  // namespace eegsweep
