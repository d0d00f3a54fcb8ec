// Which configurations win a contest. On a tie, the first in the table's order does.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "host/plan/space.hpp"
#include "host/run/ledger.hpp"
#include "host/validation/metrics.hpp"

namespace eegsweep {

struct Pick {
  Series series;  // of any subject
  std::size_t point = 0;
  MeanScore score;
};

// Each is absent where all of its kind failed.
struct Picks {
  std::optional<Pick> any, windowed, control;
};

struct Standings {
  std::vector<Picks> own;  // for each of the contest's subjects
  Picks shared;            // by the mean over them
};

// The point of the series' grid with the best mean over the contest's subjects.
std::size_t best_point(Ledger& ledger, const Contest& contest, Series series);

// Once every stage of the contest is computed.
Standings standings_of(const Study& study, Ledger& ledger, const Contest& contest);
// The store may hold others too, from other contests or sweeps, and those do not take part.
Standings standings_among(const Study& study, Ledger& ledger, const Contest& contest,
                          std::span<const Configuration> finalists);

}  // namespace eegsweep
