// Replays the searches against one subject's exhaustive table. The product's code makes every choice; only
// scores and times are looked up.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>

#include "bench/unit_costs.hpp"
#include "host/search/rounds.hpp"
#include "host/store/reader.hpp"
#include "host/sweep/sweep_text.hpp"

namespace eegsweep::bench {
namespace {

using Json = nlohmann::ordered_json;

// The correct trials of each configuration in each fold.
class Answers {
 public:
  Answers(const Study& study, const std::filesystem::path& folder) : study_(study) {
    const Partition& partition = study.partitions[0][0];
    const StoredTable table(folder);
    if (table.header().subjects.size() != 1 ||
        table.header().subjects[0].labels.size() != partition.trials.size())
      throw InputError(folder, "must hold one subject, with each trial tested once.");
    for (std::size_t series = 0; series < series_count(study.sweep); ++series)
      firsts_.push_back(firsts_.back() +
                        study.sweep.grids[series_at(study.sweep, series).grid].points.size());
    if (table.planned_rows() != firsts_.back())
      throw InputError(folder, "is not of this sweep's whole grid.");
    correct_.resize(firsts_.back() * partition.folds);
    const std::size_t rows = table.for_each_row([&](const Row& row) {
      for (std::size_t trial = 0; trial < row.result.predictions.size(); ++trial) {
        const Partition::Trial& own = partition.trials[trial];
        if (row.result.predictions[trial] == own.label)
          ++correct_[row.configuration * partition.folds + own.fold];
      }
    });
    if (rows != firsts_.back()) throw InputError(folder, "holds a run that is not finished.");
  }

  RoundScores scores(const Round& round) const {
    const Partition met = partitions_of(study_, 0, round.contest.design)[0];
    const auto tested = static_cast<double>(met.tested());
    RoundScores all(1);
    for (const auto& [series, point] : round.configurations) {
      const auto own =
          std::span(correct_).subspan((firsts_[series] + point) * study_.partitions[0][0].folds, met.folds);
      all[0].push_back(std::accumulate(own.begin(), own.end(), 0) / tested);
    }
    return all;
  }

  std::vector<double> whole_scores(std::vector<Configuration> configurations) const {
    return scores({full_contest(study_), std::move(configurations)})[0];
  }

 private:
  const Study& study_;
  std::vector<std::size_t> firsts_ = {0};  // each series' first configuration
  std::vector<std::uint16_t> correct_;
};

std::vector<Configuration> configurations_of(const Sweep& sweep, const Stage& stage) {
  std::vector<Configuration> all;
  for (const Request& request : stage) {
    for (const std::size_t fusion : request.fusions) {
      for (const Point& point : *request.points)
        all.push_back({table_position(sweep, request.series(fusion)), point.index});
    }
  }
  std::ranges::sort(all);
  return all;
}

struct Outcome {
  double accuracy = 0, seconds = 0;
};

struct Replayer {
  Study& study;
  const Answers& answers;
  const UnitCosts& costs;

  Outcome in_stages(Strategy strategy) const {
    study.sweep.strategy = strategy;
    study.sweep.budget = 0;
    const Contest contest = full_contest(study);
    std::vector<Stage> stages = {first_stage(study, {&contest, 1})};
    if (stage_count(study.sweep) == 2) {
      stages.push_back(
          second_stage(study, {&contest, 1}, [&](const Contest& /*contest*/, const Series& series) {
            std::vector<Configuration> tuned;
            for (const Point& point : study.sweep.grids[series.grid].points)
              tuned.push_back({table_position(study.sweep, series), point.index});
            const std::vector<double> scores = answers.whole_scores(tuned);
            return static_cast<std::size_t>(std::ranges::max_element(scores) - scores.begin());
          }));
    }
    Outcome outcome;
    for (const Stage& stage : stages) {
      outcome.seconds += costs.of_stage(stage);
      outcome.accuracy = std::max(
          outcome.accuracy, std::ranges::max(answers.whole_scores(configurations_of(study.sweep, stage))));
    }
    return outcome;
  }

  // The time that the search takes to choose is its own, and counts.
  Outcome in_rounds(Strategy strategy, std::size_t budget, std::size_t seed) const {
    study.sweep.strategy = strategy;
    study.sweep.budget = budget;
    study.sweep.search_seed = seed;
    const Contest contest = full_contest(study);
    double seconds = -cpu_seconds();
    const auto play = [&](std::span<const Round> rounds, std::size_t /*stage*/) {
      seconds += costs.of_stage(stage_of(study, rounds));
    };
    auto finalists =
        play_rounds(study, {&contest, 1}, {play, [&](const Round& round) { return answers.scores(round); }});
    seconds += cpu_seconds();
    return {std::ranges::max(answers.whole_scores(std::move(finalists[0]))), seconds};
  }

  // It looks at times alone, and never at accuracies. Time rises steeply once the cheap bundles run out, so a
  // step in proportion is taken only within what is already bracketed.
  std::size_t budget_for(Strategy strategy, double seconds) const {
    const std::size_t seeds = strategy == Strategy::random ? 50 : 3;
    double low = 1, high = static_cast<double>(whole_grid_count(study.sweep)), budget = high / 50;
    for (std::size_t step = 0; step < 10; ++step) {
      double mean = 0;
      for (std::size_t seed = 0; seed < seeds; ++seed)
        mean += in_rounds(strategy, static_cast<std::size_t>(std::ceil(budget)), seed).seconds /
                static_cast<double>(seeds);
      if (std::abs(mean / seconds - 1) < 0.02) break;
      (mean < seconds ? low : high) = budget;
      budget *= seconds / mean;
      if (step > 2 || budget <= low || budget >= high) budget = std::sqrt(low * high);
    }
    return static_cast<std::size_t>(std::ceil(budget));
  }
};

Json json_of(std::size_t budget, const std::vector<Outcome>& outcomes) {
  Json json = {{"budget", budget}};
  for (const auto& [accuracy, seconds] : outcomes) {
    json["accuracies"].push_back(accuracy);
    json["seconds"].push_back(seconds);
  }
  return json;
}

Json replay(const std::vector<std::string>& words) {
  const std::filesystem::path folder = words[0];
  const double share = std::stod(words[1]);
  const std::size_t first_seed = std::stoul(words[2]), seeds = std::stoul(words[3]);
  const std::vector<std::filesystem::path> files(words.begin() + 5, words.end());
  Study study = prepare_study(read_sweep(files, words[4]), 1, std::nullopt);
  if (study.sweep.strategy != Strategy::grid) throw InputError("the sweep must be a grid.");
  const Answers answers(study, folder);
  const UnitCosts costs(study, folder / "unit-costs.json");
  const Replayer replayer{study, answers, costs};

  const Outcome whole = replayer.in_stages(Strategy::grid);
  Json all = {{"grid", json_of(0, {whole})},
              {"two-stage", json_of(0, {replayer.in_stages(Strategy::two_stage)})}};
  for (const Strategy strategy : {Strategy::random, Strategy::halving, Strategy::bayes}) {
    const std::size_t budget = replayer.budget_for(strategy, share * whole.seconds);
    std::vector<Outcome> outcomes;
    for (std::size_t seed = first_seed; seed < first_seed + seeds; ++seed)
      outcomes.push_back(replayer.in_rounds(strategy, budget, seed));
    all[name_of(strategy)] = json_of(budget, outcomes);
  }
  return all;
}

}  // namespace
}  // namespace eegsweep::bench

int main(int count, char** arguments) {
  try {
    const std::vector<std::string> words(arguments + 1, arguments + count);
    if (words.size() < 6)
      throw std::invalid_argument(
          "usage: search_replay FOLDER SHARE_OF_TIME FIRST_SEED SEEDS DATA_ROOT FILE.toml...");
    fmt::print("{}\n", eegsweep::bench::replay(words).dump());
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
