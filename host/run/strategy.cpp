#include "host/run/strategy.hpp"

#include <cmath>
#include <set>

#include "host/search/rounds.hpp"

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

void search_in_stages(Searcher& searcher, std::span<const Contest> contests, const std::string& task) {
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

RoundScores stored_scores(const Sweep& sweep, Ledger& ledger, const Round& round) {
  RoundScores all;
  ledger.store().transaction([&] {
    for (const std::size_t subject : round.contest.subjects) {
      std::vector<double>& own = all.emplace_back();
      for_each_series(sweep, round.configurations, [&](Series series, std::span<const std::size_t> points) {
        series.branch.subject = subject;
        const GridScores scores = ledger.scores(round.contest.design, series);
        for (const std::size_t point : points) own.push_back(scores[point].value_or(NAN));
      });
    }
  });
  return all;
}

std::vector<std::vector<Configuration>> search_in_rounds(Searcher& searcher,
                                                         std::span<const Contest> contests,
                                                         const std::string& task) {
  const Study& study = searcher.study();
  // A screening adds no rows, and must find the run begun.
  if (contests[0].design.is_table()) searcher.ledger().add_to_table({});
  const auto play = [&](std::span<const Round> rounds, std::size_t stage) {
    std::vector<Contest> met;
    for (const Round& round : rounds) met.push_back(round.contest);
    searcher.run_stage(without_untrainable(study, met, stage_of(study, rounds)),
                       {.stage = stage + 1, .stages = stage_count(study.sweep), .task = task},
                       met[0].design.is_table());
  };
  return play_rounds(study, contests, {play, [&](const Round& round) {
                                         return stored_scores(study.sweep, searcher.ledger(), round);
                                       }});
}

}  // namespace

std::vector<Standings> search(Searcher& searcher, std::span<const Contest> contests,
                              const std::string& task) {
  const Study& study = searcher.study();
  std::vector<Standings> standings;
  if (study.sweep.budget > 0) {
    for (const auto& finalists : search_in_rounds(searcher, contests, task))
      standings.push_back(standings_among(study, searcher.ledger(), contests[standings.size()], finalists));
  } else {
    search_in_stages(searcher, contests, task);
    for (const Contest& contest : contests)
      standings.push_back(standings_of(study, searcher.ledger(), contest));
  }
  return standings;
}

}  // namespace eegsweep
