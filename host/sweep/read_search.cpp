#include "host/sweep/read_search.hpp"

namespace eegsweep {
namespace {

// A search holds every configuration that it tries in memory.
constexpr double most_budget = 1e6;

// A later file may go back to a grid, and leave the keys of an earlier one's search behind.
void read_budget(const Section& search, Sweep& sweep) {
  if (sweep.strategy == Strategy::grid || sweep.strategy == Strategy::two_stage) {
    for (const std::string key : {"budget", "seed"}) {
      if (const auto setting = search.find(key); setting && !search.is_later("strategy", key))
        throw setting->mistake(R"(applies only where `strategy` is "halving", "bayes" or "random".)");
    }
    return;
  }
  sweep.budget = static_cast<std::size_t>(search.require("budget", "10000").number({1, most_budget, true}));
  if (const auto seed = search.find("seed"))
    sweep.search_seed = static_cast<std::uint64_t>(seed->number({0, 1e15, true}));
}

}  // namespace

void read_search(const Section& search, Sweep& sweep) {
  search.allow_only({"strategy", "metric", "selection", "budget", "seed"});
  if (const auto strategy = search.find("strategy"))
    sweep.strategy = static_cast<Strategy>(strategy->choice(strategy_names));
  if (const auto metric = search.find("metric"))
    sweep.metric = static_cast<Metric>(metric->choice(metric_names));
  if (const auto selection = search.find("selection"))
    sweep.selects_across_subjects = selection->choice(selection_names) == 1;
  read_budget(search, sweep);
}

toml::table search_table(const Sweep& sweep) {
  toml::table table{{"strategy", name_of(sweep.strategy)},
                    {"metric", name_of(sweep.metric)},
                    {"selection", selection_names[sweep.selects_across_subjects ? 1 : 0]}};
  if (sweep.budget > 0) table.insert("budget", static_cast<std::int64_t>(sweep.budget));
  if (sweep.search_seed) table.insert("seed", static_cast<std::int64_t>(*sweep.search_seed));
  return table;
}

}  // namespace eegsweep
