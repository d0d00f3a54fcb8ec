#pragma once

#include <span>
#include <string>
#include <string_view>

#include "host/data/subject.hpp"

namespace eegsweep {

// The same for names that differ only in case, or in padding dots and spaces.
std::string channel_key(std::string_view name);

// Refuses an excluded channel that no file has, since that is likely a slip.
void check_excluded_channels(const Sweep& sweep, std::span<const SourceFile> files);

// Fills in the subject's channels, file_channels and subsets.
void find_channels(const Sweep& sweep, Subject& subject, Names& warnings);

}  // namespace eegsweep
