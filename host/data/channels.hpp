#pragma once

#include <span>

#include "host/data/channel_names.hpp"
#include "host/data/subject.hpp"

namespace eegsweep {

// Refuses an excluded channel that no file has, since that is likely a slip.
void check_excluded_channels(const Sweep& sweep, std::span<const SourceFile> files);

// Fills in the subject's channels, file_channels, subsets and reference. The subset `all` and the reference
// are the EEG channels that every file has and none marks as bad. `notes` name the others.
void find_channels(const Sweep& sweep, Subject& subject, Names& notes);

// Forgets the channels that neither a subset nor the reference holds any longer.
void remove_unused_channels(Subject& subject);

}  // namespace eegsweep
