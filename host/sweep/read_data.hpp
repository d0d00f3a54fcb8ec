// The parts of a sweep file that say which signals to use.
#pragma once

#include <array>
#include <filesystem>
#include <utility>

#include "host/sweep/section.hpp"

namespace eegsweep {

// The [[data]] keys that hold one name each.
inline constexpr std::array<std::pair<const char*, std::string io::ReadOptions::*>, 5> text_options{{
    {"variable", &io::ReadOptions::variable},
    {"labels_variable", &io::ReadOptions::labels_variable},
    {"onsets_variable", &io::ReadOptions::onsets_variable},
    {"trigger", &io::ReadOptions::trigger},
    {"event_column", &io::ReadOptions::event_column},
}};

void read_data_entries(const Section& top, const std::filesystem::path& data_root, Sweep& sweep);
void read_trial_span(const Section& trials, Sweep& sweep);
void read_channels(const Section& channels, Sweep& sweep);

toml::table trials_table(const Sweep& sweep);

}  // namespace eegsweep
