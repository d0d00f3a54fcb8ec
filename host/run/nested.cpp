// A configuration's model for an outer fold is the one that its row in the table was scored with. So the
// outer test needs no fitting of its own, unless an inner search picks a point that the table lacks.
#include "host/run/nested.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "host/run/description.hpp"
#include "host/run/selection.hpp"
#include "host/run/strategy.hpp"

namespace eegsweep {
namespace {

constexpr std::array members = {&SubjectFindings::own, &SubjectFindings::shared, &SubjectFindings::windowed,
                                &SubjectFindings::control};

// For each of `members`, a pick for each outer fold.
using SubjectPicks = std::array<std::vector<std::optional<Pick>>, members.size()>;

// Each subject's contests come in the order of its folds.
void add_picks(const Sweep& sweep, const Contest& contest, const Standings& standings,
               std::vector<SubjectPicks>& all) {
  for (std::size_t index = 0; index < contest.subjects.size(); ++index) {
    const Picks& chosen = sweep.selects_across_subjects ? standings.shared : standings.own[index];
    std::array picks = {standings.own[index].any, standings.shared.any, chosen.windowed, chosen.control};
    for (std::size_t member = 0; member < members.size(); ++member) {
      if (auto& pick = picks[member]) pick->series.branch.subject = contest.subjects[index];
      all[contest.subjects[index]][member].push_back(picks[member]);
    }
  }
}

std::vector<SubjectPicks> run_inner_searches(Searcher& searcher) {
  const Study& study = searcher.study();
  const std::vector<Contest> contests = inner_contests(study);
  const std::size_t at_once = contests_at_once(study, contests[0]);
  std::vector<SubjectPicks> picks(study.subjects.size());
  for (std::size_t first = 0; first < contests.size(); first += at_once) {
    const auto some = std::span(contests).subspan(first, std::min(at_once, contests.size() - first));
    const auto standings =
        search(searcher, some, fmt::format("Nested, to fold {} of {}", first + some.size(), contests.size()));
    for (std::size_t index = 0; index < some.size(); ++index)
      add_picks(study.sweep, some[index], standings[index], picks);
  }
  return picks;
}

// A request for each point, so that none starts from another's solution.
Stage outer_requests(const Study& study, const std::vector<SubjectPicks>& all) {
  std::set<std::pair<std::size_t, std::size_t>> asked;
  Stage stage;
  for (const SubjectPicks& subject : all) {
    for (const auto& picks : subject) {
      for (const auto& pick : picks) {
        if (!pick || !asked.emplace(table_position(study.sweep, pick->series), pick->point).second) continue;
        const auto& [branch, features, fusion, grid] = pick->series;
        stage.push_back(
            {branch,
             features,
             grid,
             {fusion},
             std::make_shared<std::vector<Point>>(1, study.sweep.grids[grid].points[pick->point])});
      }
    }
  }
  sort_stage(study, stage);
  return stage;
}

// A fold whose pick failed, or that has none, abstains.
Nested test_picks(const Study& study, Ledger& ledger, std::size_t subject,
                  std::span<const std::optional<Pick>> picks) {
  const Partitions& partitions = study.partitions[subject];
  const std::vector<std::uint8_t> truth = tested_labels(partitions);
  Nested nested{.predictions =
                    std::vector(truth.size(), static_cast<std::uint8_t>(study.sweep.classes.size()))};
  for (std::size_t repeat = 0, first = 0; repeat < partitions.size();
       first += partitions[repeat++].tested()) {
    for (std::size_t fold = 0; fold < partitions[repeat].folds; ++fold) {
      const std::optional<Pick>& pick = picks[nested.folds.size()];
      NestedFold& own = nested.folds.emplace_back(NestedFold{repeat, study.pool ? subject : fold, {}, NAN});
      Result result;
      if (pick) {
        own.configuration = configuration_cells(study.sweep, pick->series, pick->point);
        own.inner_score = pick->score.mean();
        result = ledger.result(pick->series, pick->point);
      }
      std::size_t place = first;
      for (const Partition::Trial& trial : partitions[repeat].trials) {
        if (trial.fold == fold) {
          if (!result.predictions.empty()) nested.predictions[place] = result.predictions[place];
          ++own.trials;
          own.correct += nested.predictions[place] == truth[place] ? 1 : 0;
        }
        if (trial.fold != Partition::none) ++place;
      }
      nested.correct += own.correct;
    }
  }
  return nested;
}

}  // namespace

void add_nested(Searcher& searcher, Findings& findings) {
  const Study& study = searcher.study();
  const std::vector<SubjectPicks> picks = run_inner_searches(searcher);
  searcher.run_stage(outer_requests(study, picks), {.task = "Nested, testing"}, false);
  for (std::size_t subject = 0; subject < picks.size(); ++subject) {
    // A subject on whom everything fails is left out, as it is of the table's means.
    if (std::ranges::none_of(picks[subject][0], &std::optional<Pick>::has_value)) continue;
    for (std::size_t member = 0; member < members.size(); ++member) {
      const auto& own = picks[subject][member];
      if (std::ranges::any_of(own, &std::optional<Pick>::has_value))
        findings.subjects[subject].*members[member] = test_picks(study, searcher.ledger(), subject, own);
    }
  }
}

}  // namespace eegsweep
