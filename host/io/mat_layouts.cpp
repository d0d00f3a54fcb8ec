#include "host/io/mat_layouts.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "host/io/fields.hpp"
#include "host/io/limits.hpp"

namespace eegsweep::io {
namespace {

// MATLAB drops trailing dimensions of length 1, so they are put back.
std::vector<std::size_t> signal_dimensions(const MatFile& file, const std::string& variable, std::size_t rank,
                                           std::string_view axes) {
  auto dimensions = file.shape(variable).dimensions;
  if (dimensions.size() > rank || std::ranges::count(dimensions, 0) > 0) {
    file.refuse(fmt::format("{} must be {}, but is {}", variable, axes, fmt::join(dimensions, " x ")));
  }
  dimensions.resize(rank, 1);
  return dimensions;
}

std::vector<std::string> channel_names(MatFile& file, const std::string& name, std::size_t count,
                                       std::string_view axis) {
  auto names = file.texts(name);
  if (names.size() != count) {
    file.refuse(fmt::format("{} names {} channels, but there are {} {}", name, names.size(), count, axis));
  }
  if (count > limits::channels) {
    file.refuse(fmt::format("the file has {} channels; the limit is {}", count, limits::channels));
  }
  return names;
}

}  // namespace

MatLayout read_cichocki_layout(MatFile& file) {
  const auto dimensions = signal_dimensions(file, "EEGDATA", 3, "channels x samples x trials");
  RecordingInfo info;
  info.format = "MAT (Cichocki layout)";
  info.rate = file.number("Info.srate");
  info.samples = dimensions[1];
  info.segments = dimensions[2];
  info.already_cut = true;
  info.unit_stated = false;
  info.channels = channel_names(file, "Info.channels", dimensions[0], "rows in EEGDATA");

  const std::vector<double> labels = file.numbers("LABELS");
  if (labels.size() != info.segments) {
    file.refuse(fmt::format("LABELS has {} labels, but EEGDATA has {} trials", labels.size(), info.segments));
  }
  for (std::size_t trial = 0; trial < labels.size(); ++trial) {
    info.events.push_back({.segment = trial, .code = numeric_code(labels[trial])});
  }
  return {.info = std::move(info),
          .signals = "EEGDATA",
          .channel_stride = 1,
          .sample_stride = dimensions[0],
          .segment_stride = dimensions[0] * dimensions[1]};
}

MatLayout read_iva_layout(MatFile& file) {
  const auto dimensions = signal_dimensions(file, "cnt", 2, "samples x channels");
  RecordingInfo info;
  info.format = "MAT (BCI Competition III IVa layout)";
  info.rate = file.number("nfo.fs");
  info.samples = dimensions[0];
  info.channels = channel_names(file, "nfo.clab", dimensions[1], "columns in cnt");

  const std::vector<double> positions = file.numbers("mrk.pos");
  const std::vector<double> labels = file.numbers("mrk.y");
  if (labels.size() != positions.size()) {
    file.refuse(fmt::format("mrk.y has {} labels, but mrk.pos has {} cues", labels.size(), positions.size()));
  }
  // A label file lists its labels in the order of mrk.pos, so sorting the cues would mismatch them.
  double previous = 1;
  for (std::size_t cue = 0; cue < positions.size(); ++cue) {
    if (!std::isfinite(positions[cue]) || positions[cue] < previous) {
      file.refuse(fmt::format("mrk.pos must hold rising sample numbers, counted from 1, but cue {} is at {}",
                              cue + 1, positions[cue]));
    }
    previous = positions[cue];
    info.events.push_back({.onset = (positions[cue] - 1) / info.rate, .code = numeric_code(labels[cue])});
  }
  return {.info = std::move(info),
          .signals = "cnt",
          .channel_stride = dimensions[0],
          .sample_stride = 1,
          .scale = 0.1};
}

}  // namespace eegsweep::io
