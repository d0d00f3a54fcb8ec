#include "host/run/significance.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/run/strategy.hpp"
#include "host/store/notes.hpp"

namespace eegsweep {
namespace {

// Each subject's own best, then the best mean over subjects, and the number of subjects in that mean.
using Bests = std::vector<double>;

Bests bests_of(const Standings& standings) {
  const auto score = [](const Picks& picks) { return picks.any ? picks.any->score.mean() : NAN; };
  Bests bests;
  for (const Picks& own : standings.own) bests.push_back(score(own));
  bests.push_back(score(standings.shared));
  bests.push_back(standings.shared.any ? static_cast<double>(standings.shared.any->score.subjects) : 0);
  return bests;
}

// Adds the permutations from `bests.size()` to `end`.
void add_permutations(Searcher& searcher, Design::Kind kind, std::size_t end, std::vector<Bests>& bests) {
  const Study& study = searcher.study();
  Ledger& ledger = searcher.ledger();
  std::vector<Contest> open;
  ledger.store().transaction([&] {
    while (bests.size() < end) {
      Contest contest = full_contest(study, {kind, bests.size()});
      const auto memo = ledger.store().recall(ledger.contest_key(contest));
      bests.push_back((memo ? scores_in(*memo) : std::nullopt).value_or(Bests()));
      if (bests.back().size() != study.subjects.size() + 2) open.push_back(std::move(contest));
    }
  });
  std::vector<Standings> standings;
  if (!open.empty())
    standings =
        search(searcher, open, fmt::format("Permutations, to {} of {}", end, study.sweep.cv.permutations));
  std::vector<std::string> memos;
  for (std::size_t index = 0; index < open.size(); ++index)
    memos.push_back(memo_of(bests[open[index].design.number] = bests_of(standings[index])));
  ledger.close_contests(open, memos);
}

std::vector<Bests> permuted_bests(Searcher& searcher, Design::Kind kind) {
  const Study& study = searcher.study();
  const std::size_t count = study.sweep.cv.permutations,
                    at_once = contests_at_once(study, full_contest(study));
  std::vector<Bests> bests;
  while (bests.size() < count)
    add_permutations(searcher, kind, std::min(count, bests.size() + at_once), bests);
  return bests;
}

// The true labels count as one of the permutations, so p is never 0. Those without a score are left out.
std::optional<Significance> compare(double observed, const std::vector<Bests>& permuted, std::size_t column) {
  if (std::isnan(observed)) return std::nullopt;
  Significance significance{observed};
  double scored = 1, as_good = 1;
  for (const Bests& bests : permuted) {
    const double score = significance.null_scores.emplace_back(bests[column]);
    scored += std::isnan(score) ? 0 : 1;
    as_good += score >= observed - score_tolerance ? 1 : 0;
  }
  significance.p_value = as_good / scored;
  return significance;
}

}  // namespace

void add_significance(Searcher& searcher, const Standings& observed, Findings& findings) {
  const Study& study = searcher.study();
  const std::size_t subjects = study.subjects.size();
  std::vector<Bests> permuted = permuted_bests(searcher, Design::Kind::permuted), alone;
  // That one subject has no effect says nothing of the subjects that its models learn from.
  if (study.pool) alone = permuted_bests(searcher, Design::Kind::tests_permuted);

  const Bests truly = bests_of(observed);
  for (std::size_t subject = 0; subject < subjects; ++subject)
    findings.subjects[subject].significance = compare(truly[subject], study.pool ? alone : permuted, subject);
  for (Bests& bests : permuted) {
    if (bests.back() != truly.back()) bests[subjects] = NAN;  // a mean over other subjects is no match
  }
  findings.significance = compare(truly[subjects], permuted, subjects);
}

}  // namespace eegsweep
