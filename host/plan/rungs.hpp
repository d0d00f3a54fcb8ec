// The stages of successive halving.
#pragma once

#include <cstddef>
#include <vector>

#include "host/plan/stages.hpp"

namespace eegsweep {

struct Rung {
  std::size_t configurations = 0;
  std::size_t divisor = 1;  // it meets one in so many folds, or subjects
};

// The last meets them all.
std::vector<Rung> rungs_of(const Sweep& sweep);

// The folds and subjects that the rung meets.
Contest rung_contest(const Study& study, Contest contest, const Rung& rung);

// Those of every rung; or the contest alone, under another search.
std::vector<Contest> contests_met(const Study& study, const Contest& contest);

}  // namespace eegsweep
