#include "host/run/run.hpp"

#include "host/run/insights.hpp"
#include "host/run/nested.hpp"
#include "host/run/significance.hpp"
#include "host/run/strategy.hpp"

namespace eegsweep {
namespace {

// Each part is stored as soon as it is known.
void search_and_store(Searcher& searcher) {
  const Study& study = searcher.study();
  const Contest table = full_contest(study);
  const Standings standings = search(searcher, {&table, 1})[0];
  if (!standings.shared.any) return;

  Findings findings{std::vector<SubjectFindings>(study.subjects.size())};
  StoreWriter& store = searcher.ledger().store();
  add_insights(searcher, *standings.shared.any, findings);
  store.set_findings(findings);
  if (study.sweep.cv.inner_folds.value > 0) {
    add_nested(searcher, findings);
    store.set_findings(findings);
  }
  if (study.sweep.cv.permutations > 0) {
    add_significance(searcher, standings, findings);
    store.set_findings(findings);
  }
}

}  // namespace

RunOutcome run_searches(Searcher& searcher) {
  bool finished = true;
  try {
    search_and_store(searcher);
    searcher.ledger().store().end_run();
  } catch (const Interrupted&) {
    finished = false;
  }
  RunOutcome outcome = searcher.outcome();
  outcome.finished = finished;
  outcome.holds_other_results = finished && searcher.ledger().holds_other_results();
  outcome.stage_seconds = searcher.times().totals();
  return outcome;
}

RunOutcome run_study(const Study& study, const std::filesystem::path& folder, const Resources& resources,
                     const ProgressHandler& on_progress, const Backend& backend) {
  if (folder.empty()) throw InputError("the results folder needs a name.");
  estimate(study, resources);  // refuses too small a budget before the folder is touched
  Searcher searcher(study, folder, resources, on_progress, backend);
  for (const ShardFile& file : shard_files(folder)) searcher.ledger().store().absorb(file);
  return run_searches(searcher);
}

}  // namespace eegsweep
