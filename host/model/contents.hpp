#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "host/model/pipeline.hpp"

namespace eegsweep::model {

// All that a model file holds.
struct Contents {
  // A sweep file with one value for each key. Sweep files keep their meaning in later releases.
  std::string sweep;
  Cells configuration;  // as in the results table
  std::string subject;
  std::vector<std::string> channels;
  std::vector<std::size_t> subset, reference;  // among the channels
  double rate = 0;                             // of the trials that it learned from, as they were read
  std::string format;                          // of the first file that it learned from
  bool files_are_labelled = false;  // by their paths, so that each is a trial, or all of its events are
  TrainedParts parts;
};

std::string model_bytes(const Contents& contents);

// `name` is the file's, for errors. Throws InputError for another kind of file, a newer format, or damage.
Contents model_contents(std::string_view bytes, const std::string& name);

// Throws InputError if there is a file, other than a model or an empty one.
void refuse_to_replace(const std::filesystem::path& file);

}  // namespace eegsweep::model
