#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "host/io/recording.hpp"
#include "host/sweep/sweep.hpp"

namespace eegsweep {

// What a file held when the sweep was planned.
struct Fingerprint {
  std::filesystem::path path;
  std::string hash;
  std::uintmax_t bytes = 0;
  std::filesystem::file_time_type modified;

  bool still_holds() const;
};

struct SourceFile {
  std::size_t entry = 0;  // which [[data]] entry matched it
  std::string subject;
  Fingerprint recording;
  Fingerprint labels;  // its path is empty without a separate label file
  io::RecordingInfo info;
  io::ReadOptions options;
  std::vector<Fingerprint> companions;  // the other files that its signals or events come from
  std::string session, run;             // as its path gives them, or empty
  double gain = 1;                      // to microvolts, where the survey finds the unit
};

// A file of no sweep, with its header and events read.
SourceFile open_source_file(const std::filesystem::path& path, const io::ReadOptions& options);

// Every file of the sweep, by entry and then by path, with its header and events read.
std::vector<SourceFile> open_source_files(const Sweep& sweep);

}  // namespace eegsweep
