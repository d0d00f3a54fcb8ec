#include "host/run/selection.hpp"

#include <cmath>
#include <map>
#include <numeric>

namespace eegsweep {
namespace {

void keep_better(std::optional<Pick>& best, const Pick& candidate) {
  if (candidate.score.subjects > 0 && (!best || candidate.score.beats(best->score))) best = candidate;
}

void offer(const Sweep& sweep, const Pick& candidate, Picks& picks) {
  keep_better(picks.any, candidate);
  keep_better(sweep.schemes[candidate.series.branch.scheme].is_control() ? picks.control : picks.windowed,
              candidate);
}

void rank_series(const Sweep& sweep, Ledger& ledger, const Contest& contest, Series series,
                 std::span<const std::size_t> points, Standings& standings) {
  std::vector<MeanScore> means(points.size());
  for (std::size_t index = 0; index < contest.subjects.size(); ++index) {
    series.branch.subject = contest.subjects[index];
    const GridScores scores = ledger.scores(contest.design, series);
    for (std::size_t place = 0; place < points.size(); ++place) {
      const double score = scores[points[place]].value_or(NAN);
      Pick own{series, points[place]};
      own.score.add(score);
      means[place].add(score);
      offer(sweep, own, standings.own[index]);
    }
  }
  for (std::size_t place = 0; place < points.size(); ++place)
    offer(sweep, {series, points[place], means[place]}, standings.shared);
}

}  // namespace

std::size_t best_point(Ledger& ledger, const Contest& contest, Series series) {
  std::vector<MeanScore> means;
  for (const std::size_t subject : contest.subjects) {
    series.branch.subject = subject;
    const GridScores scores = ledger.scores(contest.design, series);
    means.resize(scores.size());
    for (std::size_t point = 0; point < scores.size(); ++point) means[point].add(scores[point].value_or(NAN));
  }
  std::size_t best = 0;
  for (std::size_t point = 1; point < means.size(); ++point) {
    if (means[point].beats(means[best])) best = point;
  }
  return best;
}

// A second stage's series may hold other points too, from other contests or sweeps, and those do not take
// part.
Standings standings_of(const Study& study, Ledger& ledger, const Contest& contest) {
  const Sweep& sweep = study.sweep;
  Standings standings{std::vector<Picks>(contest.subjects.size())};
  std::map<std::size_t, std::size_t> chosen;
  ledger.store().transaction([&] {
    for (const Series& series : every_series(sweep)) {
      std::vector<std::size_t> points(sweep.grids[series.grid].points.size());
      std::iota(points.begin(), points.end(), 0);
      if (series.branch.scheme >= fully_searched_schemes(sweep)) {
        const Series control = tuning_series(sweep, series);
        const auto [entry, is_new] = chosen.try_emplace(table_position(sweep, control));
        if (is_new) entry->second = best_point(ledger, contest, control);
        points = {entry->second};
      }
      rank_series(sweep, ledger, contest, series, points, standings);
    }
  });
  return standings;
}

Standings standings_among(const Study& study, Ledger& ledger, const Contest& contest,
                          std::span<const Configuration> finalists) {
  Standings standings{std::vector<Picks>(contest.subjects.size())};
  ledger.store().transaction([&] {
    for_each_series(study.sweep, finalists, [&](const Series& series, std::span<const std::size_t> points) {
      rank_series(study.sweep, ledger, contest, series, points, standings);
    });
  });
  return standings;
}

}  // namespace eegsweep
