#include "host/run/run.hpp"

#include <algorithm>

#include "host/run/csp_patterns.hpp"
#include "host/run/description.hpp"
#include "host/run/nested.hpp"
#include "host/run/significance.hpp"
#include "host/run/strategy.hpp"
#include "host/store/notes.hpp"
#include "host/support/threads.hpp"

namespace eegsweep {
namespace {

// Each costs another reading of its recordings, and a report has no room for more.
constexpr std::size_t most_pattern_subjects = 12;

void add_patterns(Searcher& searcher, Pick best, Findings& findings) {
  const Study& study = searcher.study();
  StoreWriter& store = searcher.ledger().store();
  // Stored at the end, so that no lock is held while recordings are read.
  Notes fresh;
  for (std::size_t subject = 0; subject < std::min(study.subjects.size(), most_pattern_subjects); ++subject) {
    best.series.branch.subject = subject;
    const std::string key = pattern_key(study, searcher.ledger().series_key(best.series), subject);
    const auto memo = store.recall(key);
    std::optional<Patterns> patterns = memo ? patterns_in(*memo) : std::nullopt;
    if (!patterns) {
      with_threads(searcher.outcome().threads, [&] { patterns = csp_patterns(study, best.series.branch); });
      fresh[key] = memo_of(*patterns);
    }
    patterns->configuration = configuration_cells(study.sweep, best.series, best.point);
    if (!patterns->components.empty()) findings.subjects[subject].patterns = std::move(patterns);
  }
  store.transaction([&] {
    for (const auto& [key, memo] : fresh) store.remember(key, memo);
  });
}

// Each part is stored as soon as it is known.
void search_and_store(Searcher& searcher) {
  const Study& study = searcher.study();
  const Contest table = full_contest(study);
  search(searcher, {&table, 1});
  const Standings standings = standings_of(study, searcher.ledger(), table);
  if (!standings.shared.any) return;

  Findings findings{std::vector<SubjectFindings>(study.subjects.size())};
  StoreWriter& store = searcher.ledger().store();
  add_patterns(searcher, *standings.shared.any, findings);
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
  outcome.holds_other_results = finished && searcher.ledger().store().holds_other_results();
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
