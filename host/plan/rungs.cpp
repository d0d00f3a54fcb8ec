#include "host/plan/rungs.hpp"

#include <algorithm>

#include "host/plan/space.hpp"

namespace eegsweep {
namespace {

// Each rung has this many times the folds of the last, and as many times fewer configurations.
constexpr std::size_t rung_ratio = 3;
constexpr std::size_t first_divisor = 9;

}  // namespace

std::vector<Rung> rungs_of(const Sweep& sweep) {
  std::vector<Rung> rungs;
  std::size_t count = tried_count(sweep);
  for (std::size_t divisor = first_divisor; divisor > 0; divisor /= rung_ratio) {
    rungs.push_back({count, divisor});
    count = (count + rung_ratio - 1) / rung_ratio;
  }
  return rungs;
}

// Leaving out subjects saves their reading and filtering too, but serves only their mean.
Contest rung_contest(const Study& study, Contest contest, const Rung& rung) {
  if (rung.divisor == 1) return contest;
  std::vector<std::size_t>& subjects = contest.subjects;
  const bool has_one_fold =
      contest.design.kind != Design::Kind::inner && outer_fold_count(study, subjects[0]) == 1;
  const bool has_enough = study.sweep.selects_across_subjects && subjects.size() >= first_divisor;
  if (!has_one_fold && !has_enough) {
    contest.design.screening = rung.divisor;
    return contest;
  }
  contest.design.screening = 1;
  search_random(study.sweep, Draw::subjects).shuffle(std::span(subjects));
  subjects.resize((subjects.size() + rung.divisor - 1) / rung.divisor);
  std::ranges::sort(subjects);
  return contest;
}

std::vector<Contest> contests_met(const Study& study, const Contest& contest) {
  if (study.sweep.strategy != Strategy::halving) return {contest};
  std::vector<Contest> met;
  for (const Rung& rung : rungs_of(study.sweep)) met.push_back(rung_contest(study, contest, rung));
  return met;
}

}  // namespace eegsweep
