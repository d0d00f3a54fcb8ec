#include "host/report/summary.hpp"

#include <algorithm>

namespace eegsweep {
namespace {

bool is_control(const Block& block) { return block.cells.at("window") == "0"; }

void keep_better(std::optional<Choice>& best, const Choice& candidate) {
  if (candidate.accuracy.subjects > 0 && (!best || candidate.accuracy.beats(best->accuracy)))
    best = candidate;
}

double largest_class_share(const StoredSubject& subject, std::size_t classes) {
  std::vector<std::size_t> counts(classes);
  for (const std::uint8_t label : subject.labels) ++counts[label];
  return static_cast<double>(std::ranges::max(counts)) / static_cast<double>(subject.labels.size());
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

Summary summarise(const StoredTable& table) {
  const TableHeader& header = table.header();
  Summary summary;
  for (const StoredSubject& subject : header.subjects) {
    summary.subjects.push_back({largest_class_share(subject, header.classes.size())});
    summary.chance += summary.subjects.back().chance / static_cast<double>(header.subjects.size());
  }

  std::vector<Choice> candidates;
  MeanAccuracy overall;
  summary.rows = table.for_each_row([&](const Row& row) {
    if (row.result.status == Status::failed) {
      ++summary.failed;
      ++summary.failures[row.result.reason];
      return;
    }
    if (row.result.status == Status::not_converged) ++summary.not_converged;
    const std::size_t trials = header.subjects[row.block.subject].labels.size();
    Choice own{&row.block, row.point};
    own.accuracy.add(row.result.correct, trials);
    keep_better(summary.subjects[row.block.subject].best, own);
    overall.add(row.result.correct, trials);
    if (candidates.size() <= row.configuration) candidates.resize(row.configuration + 1);
    Choice& shared = candidates[row.configuration];
    if (shared.block == nullptr) shared = {&row.block, row.point};
    shared.accuracy.add(row.result.correct, trials);
  });
  summary.mean_accuracy = overall.mean();
  rank_configurations(table, candidates, summary);
  return summary;
}

}  // namespace eegsweep
