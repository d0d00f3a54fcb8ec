#pragma once

// A MAT file is only a container; a layout says which variables hold the signals, names and events.

#include "host/io/mat_file.hpp"
#include "host/io/recording.hpp"

namespace eegsweep::io {

struct MatLayout {
  RecordingInfo info;
  std::string signals;  // the variable
  // Steps through that variable, in elements.
  std::size_t channel_stride = 0;
  std::size_t sample_stride = 0;
  std::size_t segment_stride = 0;
  double scale = 1;  // to microvolts
};

MatLayout read_cichocki_layout(MatFile& file);
MatLayout read_iva_layout(MatFile& file);

}  // namespace eegsweep::io
