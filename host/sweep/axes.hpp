// A part's table of a sweep file, read and written by its parameters.
#pragma once

#include <initializer_list>
#include <span>
#include <vector>

#include "host/sweep/section.hpp"

namespace eegsweep {

// Above this a plan would not fit in memory.
inline constexpr std::size_t most_pipelines = 1'000'000;

void check_pipelines(const Location& where, std::initializer_list<std::size_t> factors);

// It allows `other_keys` besides the parameters.
ParameterValues read_axes(const Section& section, const Parameters& parameters, Names other_keys,
                          Names& warnings);

// Every combination. It warns of a key that has no effect on any.
std::vector<Settings> read_settings(const Section& section, const Parameters& parameters,
                                    const Names& other_keys, Names& warnings);

// Leaves out the parameters that have no values.
toml::table axes_table(const Parameters& parameters, const ParameterValues& axes);
toml::table settings_table(std::span<const Settings> all);

}  // namespace eegsweep
