// Trials that are cut from their recordings after these are filtered.
#pragma once

#include <cstddef>
#include <vector>

#include "host/data/subject.hpp"
#include "host/support/stage_times.hpp"

namespace eegsweep {

// The samples, in order, that do not follow on from the one before, though no NaN lies between.
std::vector<std::size_t> pauses_of(const SourceFile& file);

// The most samples of a channel that are in memory at once, and how many channels.
struct RecordingBlock {
  std::size_t channels = 0, samples = 0;
};
RecordingBlock recording_block(const Subject& subject, std::size_t file, const Preprocessing& preprocessing);

std::vector<kernels::Matrix> prepare_from_recordings(const Subject& subject,
                                                     const Preprocessing& preprocessing, StageTimes& times);

}  // namespace eegsweep
