#include "host/report/summary.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/support/text.hpp"

namespace eegsweep {
namespace {

bool is_control(const Block& block) { return block.cells.at("window") == "0"; }

void keep_better(std::optional<Choice>& best, const Choice& candidate) {
  if (candidate.score.subjects > 0 && (!best || candidate.score.beats(best->score))) best = candidate;
}

std::vector<double> class_counts(const StoredSubject& subject, std::size_t classes) {
  std::vector<double> counts(classes);
  for (const std::uint8_t label : subject.labels) ++counts[label];
  return counts;
}

// What each trial adds to the balanced accuracy if it is right. That spares a confusion matrix for every row.
std::vector<double> trial_worths(const StoredSubject& subject, const std::vector<double>& counts) {
  std::vector<double> worths;
  worths.reserve(subject.labels.size());
  for (const std::uint8_t label : subject.labels)
    worths.push_back(1 / (counts[label] * static_cast<double>(counts.size())));
  return worths;
}

double balanced_accuracy(const StoredSubject& subject, const std::vector<double>& worths,
                         const Result& result) {
  double sum = 0;
  for (std::size_t trial = 0; trial < worths.size(); ++trial)
    sum += worths[trial] * static_cast<double>(result.predictions[trial] == subject.labels[trial]);
  return sum;
}

// `candidates` holds one entry for each configuration.
void find_control(const StoredTable& table, const std::vector<Choice>& candidates, Choice& choice) {
  const auto& grids = table.layout().grids;
  Cells wanted = choice.block->cells;
  wanted["window"] = wanted["increment"] = "0";
  for (const Choice& other : candidates) {
    if (other.accuracy.subjects == 0 ||
        grids[other.block->grid][other.point].id != grids[choice.block->grid][choice.point].id)
      continue;
    if (other.block->cells == wanted) choice.control = other.accuracy.mean();
  }
}

void rank_configurations(const StoredTable& table, const std::vector<Choice>& candidates, Summary& summary) {
  const Block* block = nullptr;
  std::optional<Choice>* best_of_kind = nullptr;
  for (const Choice& candidate : candidates) {
    if (candidate.block == nullptr) continue;
    if (candidate.block != block) {
      block = candidate.block;
      const std::string& name = block->cells.at("classifier");
      auto classifier = std::ranges::find(summary.classifiers, name, &ClassifierSummary::name);
      if (classifier == summary.classifiers.end())
        classifier = summary.classifiers.insert(classifier, {name});
      best_of_kind = is_control(*block) ? &classifier->best_control : &classifier->best_windowed;
    }
    keep_better(*best_of_kind, candidate);
    keep_better(summary.best, candidate);
  }
  if (summary.best) find_control(table, candidates, *summary.best);
  for (ClassifierSummary& classifier : summary.classifiers) {
    if (classifier.best_windowed) find_control(table, candidates, *classifier.best_windowed);
  }
}

}  // namespace

Choice choice_of(const TableHeader& header, const Row& row) {
  const StoredSubject& subject = header.subjects[row.block.subject];
  Choice choice{.block = &row.block, .point = row.point, .configuration = row.configuration};
  choice.accuracy.add(row.result.correct, subject.labels.size());
  choice.score.add(score_of(row.result, subject.labels, header.classes.size(), header.protocol.metric));
  return choice;
}

std::string search_sentences(const TableHeader& header) {
  const auto& [strategy, tried, possible] = header.protocol.search;
  if (strategy.empty()) return {};
  std::string text = fmt::format("The {} search tried {} of {}.", strategy, grouped_digits(tried),
                                 counted(possible, "configuration"));
  if (header.configurations < tried) {
    text += fmt::format(" The table holds only the {} that went on to every fold and subject.",
                        grouped_digits(header.configurations));
  }
  return text;
}

std::optional<double> mean_nested_accuracy(const Findings& findings,
                                           std::optional<Nested> SubjectFindings::*member) {
  MeanScore mean;
  for (const SubjectFindings& subject : findings.subjects) {
    if (const auto& nested = subject.*member) mean.add(nested->accuracy());
  }
  return mean.subjects > 0 ? std::optional(mean.mean()) : std::nullopt;
}

Summary summarise(const StoredTable& table, const std::function<void(const Row&)>& also_visit) {
  const TableHeader& header = table.header();
  Summary summary{.balanced_chance = 1 / static_cast<double>(header.classes.size())};
  std::vector<std::vector<double>> worths;
  for (const StoredSubject& subject : header.subjects) {
    const std::vector<double> counts = class_counts(subject, header.classes.size());
    worths.push_back(trial_worths(subject, counts));
    summary.subjects.push_back({std::ranges::max(counts) / static_cast<double>(subject.labels.size())});
    summary.chance += summary.subjects.back().chance / static_cast<double>(header.subjects.size());
  }

  std::vector<Choice> candidates;
  MeanScore overall;
  summary.rows = table.for_each_row([&](const Row& row) {
    if (also_visit) also_visit(row);
    if (row.result.status == Status::failed) {
      ++summary.failed;
      ++summary.failures[row.result.reason];
      return;
    }
    if (row.result.status == Status::not_converged) ++summary.not_converged;
    const StoredSubject& subject = header.subjects[row.block.subject];
    const std::size_t trials = subject.labels.size();
    Choice own = choice_of(header, row);
    own.balanced_sum = balanced_accuracy(subject, worths[row.block.subject], row.result);
    own.chance_sum = summary.subjects[row.block.subject].chance;
    keep_better(summary.subjects[row.block.subject].best, own);
    overall.add(row.result.correct, trials);
    if (candidates.size() <= row.configuration) candidates.resize(row.configuration + 1);
    Choice& shared = candidates[row.configuration];
    if (shared.block == nullptr)
      shared = {.block = &row.block, .point = row.point, .configuration = row.configuration};
    shared.score.add(own.score.mean());
    shared.accuracy.add(row.result.correct, trials);
    shared.balanced_sum += own.balanced_sum;
    shared.chance_sum += own.chance_sum;
  });
  summary.mean_accuracy = overall.mean();
  rank_configurations(table, candidates, summary);
  return summary;
}

}  // namespace eegsweep
