// A subject's trials under one point of the [filter] table.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "host/data/subject.hpp"
#include "host/support/stage_times.hpp"

namespace eegsweep {

// Throws InputError where the subject's recordings do not allow one of the sweep's filters.
void check_preprocessing(const Sweep& sweep, const Subject& subject, Names& warnings);

Sampling sampling_of(const Subject& subject, const Preprocessing& preprocessing);

// What the prepared trials depend on besides the preprocessing, the stored trials and the subset. Mostly
// empty.
std::string preparation_key(const Subject& subject, const Preprocessing& preprocessing);

// The memory that reading one file takes, beyond its trials and its reader.
std::size_t preparation_bytes(const Subject& subject, const Preprocessing& preprocessing);

// Channels x samples for each trial. `unfiltered` gives what `read_trials` does, and is called only if
// needed.
std::vector<kernels::Matrix> prepare_trials(const Subject& subject, const Preprocessing& preprocessing,
                                            const std::function<std::vector<kernels::Matrix>()>& unfiltered,
                                            StageTimes& times);

}  // namespace eegsweep
