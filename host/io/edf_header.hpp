#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "host/io/input_file.hpp"

namespace eegsweep::io {

inline constexpr std::size_t edf_sample_bytes = 2;

struct EdfSignal {
  std::string name;
  std::string unit;
  std::size_t samples = 0;  // in each record
  std::size_t offset = 0;   // bytes from the start of a record
  // A value is digital * gain + shift: in microvolts if `is_voltage`, else in `unit`.
  double gain = 0;
  double shift = 0;
  bool is_voltage = false;
  bool is_calibrated = false;

  bool holds_annotations() const { return name == "EDF Annotations"; }
};

// An EDF file is a text header and then records of equal length, each with a stretch of every signal.
struct EdfHeader {
  std::string format;  // "EDF", "EDF+" or "EDF+D"
  std::size_t header_bytes = 0;
  std::size_t record_bytes = 0;
  std::size_t records = 0;  // whole ones in the file, whatever the header claims; at least 1
  double record_seconds = 0;
  std::vector<EdfSignal> signals;

  std::size_t position(std::size_t record) const { return header_bytes + record * record_bytes; }
};

EdfHeader read_edf_header(const InputFile& file, std::vector<std::string>& warnings);

}  // namespace eegsweep::io
