#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "host/data/subject.hpp"

namespace eegsweep {

// Takes a segment, a first sample, a count and channels of the file. It gives microvolts where it can.
using ReadSamples =
    std::function<kernels::Matrix(std::size_t, std::size_t, std::size_t, std::span<const std::size_t>)>;

// Opens one of the subject's files, if it holds trials, and hands `visit` those trials and a reader. Throws
// InputError if the file has changed since it was found.
void read_file(const Subject& subject, std::size_t file,
               const std::function<void(std::span<const Trial>, const ReadSamples&)>& visit);

// Of one of the subject's own trials.
inline std::size_t trial_index(const Subject& subject, const Trial& trial) {
  return static_cast<std::size_t>(&trial - subject.trials.data());
}

}  // namespace eegsweep
