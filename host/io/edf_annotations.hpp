#pragma once

#include "host/io/edf_header.hpp"
#include "host/io/recording.hpp"

namespace eegsweep::io {

// Adds the events of all annotation signals to `info`, whose rate must be set.
// Refuses an EDF+D file unless its time stamps show that the records follow each other without gaps.
void read_edf_annotations(const InputFile& file, const EdfHeader& header, RecordingInfo& info);

}  // namespace eegsweep::io
