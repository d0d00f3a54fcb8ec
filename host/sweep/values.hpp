#pragma once

#include <vector>

#include "host/sweep/section.hpp"

namespace eegsweep {

inline constexpr std::size_t most_values = 1'000'000;

// A number, a range or a list of both, expanded in order and without repeats.
std::vector<double> swept_numbers(const Setting& setting, const Bounds& bounds, Names& warnings);
std::vector<double> swept_numbers(const Section& section, const std::string& key, const Bounds& bounds,
                                  double fallback, Names& warnings);

// One or a list of `choices`, as indices without repeats.
std::vector<double> swept_choices(const Setting& setting, const Names& choices);

}  // namespace eegsweep
