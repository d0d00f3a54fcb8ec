#include "host/sweep/read_search.hpp"

namespace eegsweep {

void read_search(const Section& search, Sweep& sweep) {
  search.allow_only({"strategy", "metric", "selection"});
  if (const auto strategy = search.find("strategy"))
    sweep.strategy = static_cast<Strategy>(strategy->choice(strategy_names));
  if (const auto metric = search.find("metric"))
    sweep.metric = static_cast<Metric>(metric->choice(metric_names));
  if (const auto selection = search.find("selection"))
    sweep.selects_across_subjects = selection->choice(selection_names) == 1;
}

toml::table search_table(const Sweep& sweep) {
  return toml::table{{"strategy", name_of(sweep.strategy)},
                     {"metric", name_of(sweep.metric)},
                     {"selection", selection_names[sweep.selects_across_subjects ? 1 : 0]}};
}

}  // namespace eegsweep
