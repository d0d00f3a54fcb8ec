#include "host/search/rounds.hpp"

#include <algorithm>

#include "host/search/search.hpp"

namespace eegsweep {
namespace {

std::vector<std::vector<Configuration>> play_at_random(const Sweep& sweep, std::span<const Contest> contests,
                                                       const Referee& referee) {
  const std::vector<Configuration> drawn = random_configurations(sweep);
  std::vector<Round> rounds;
  for (const Contest& contest : contests) rounds.push_back({contest, drawn});
  referee.play(rounds, 0);
  return {contests.size(), drawn};
}

}  // namespace

Stage stage_of(const Study& study, std::span<const Round> rounds) {
  Stage stage;
  for (const Round& round : rounds) add_requests(study.sweep, round.contest, round.configurations, stage);
  sort_stage(study, stage);
  return stage;
}

std::vector<std::vector<Configuration>> play_rounds(const Study& study, std::span<const Contest> contests,
                                                    const Referee& referee) {
  if (study.sweep.strategy == Strategy::random) return play_at_random(study.sweep, contests, referee);
  const Terrain terrain(study);
  const auto start = study.sweep.strategy == Strategy::halving ? halving_search : bayes_search;
  std::vector<std::unique_ptr<Search>> searches;
  for (const Contest& contest : contests) searches.push_back(start(terrain, contest));

  std::vector<std::vector<Configuration>> finalists(contests.size());
  std::vector<Round> rounds(contests.size());
  const std::size_t stages = stage_count(study.sweep);
  for (std::size_t stage = 0; stage < stages; ++stage) {
    for (std::size_t index = 0; index < rounds.size(); ++index)
      rounds[index] = searches[index]->propose(stage);
    referee.play(rounds, stage);
    for (std::size_t index = 0; index < rounds.size(); ++index) {
      const Round& round = rounds[index];
      if (stage + 1 < stages) searches[index]->learn(round, referee.scores(round));
      if (round.contest.design.screening == 0)
        finalists[index].insert(finalists[index].end(), round.configurations.begin(),
                                round.configurations.end());
    }
  }
  for (auto& own : finalists) std::ranges::sort(own);
  return finalists;
}

}  // namespace eegsweep
