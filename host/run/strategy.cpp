#include "host/run/strategy.hpp"

#include <set>

#include "host/run/selection.hpp"

namespace eegsweep {
namespace {

// A permutation can leave a fold without a class to train on. It then has no scores.
Stage without_untrainable(const Study& study, std::span<const Contest> contests, Stage stage) {
  std::set<std::pair<std::size_t, Design>> untrainable;
  for (const auto& [design, subjects] : contests) {
    if (!design.is_permuted()) continue;
    for (const std::size_t subject : subjects) {
      for (const Partition& partition : partitions_of(study, subject, design)) {
        if (untrained_class(partition)) untrainable.emplace(subject, design);
      }
    }
  }
  std::erase_if(stage, [&](const Request& request) {
    return untrainable.contains({request.branch.subject, request.design});
  });
  return stage;
}

}  // namespace

void search(Searcher& searcher, std::span<const Contest> contests, const std::string& task) {
  const Study& study = searcher.study();
  Ledger& ledger = searcher.ledger();
  const bool is_table = contests[0].design.is_table();
  const std::size_t stages = stage_count(study.sweep);
  searcher.run_stage(without_untrainable(study, contests, first_stage(study, contests)),
                     {.stage = 1, .stages = stages, .task = task}, is_table);
  if (stages == 1) return;
  Stage second;
  ledger.store().transaction([&] {
    second = second_stage(study, contests, [&](const Contest& contest, const Series& series) {
      return best_point(ledger, contest, series);
    });
  });
  searcher.run_stage(without_untrainable(study, contests, std::move(second)),
                     {.stage = 2, .stages = stages, .task = task}, is_table);
}

}  // namespace eegsweep
