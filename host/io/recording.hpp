#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kernels/matrix.hpp"

namespace eegsweep::io {

struct Event {
  // A segment is the whole of a continuous recording, or one trial of a recording that is already cut.
  std::size_t segment = 0;
  double onset = 0;       // seconds from the segment's first sample
  std::string code;       // valid UTF-8; empty for a cue whose label is withheld
  bool rejected = false;  // the file marks this cue's trial as bad
};

enum class ChannelKind { eeg, eog, ecg, emg, trigger, other, bad };

// What a sweep file can say about recordings that do not say it themselves. Empty means not said.
struct ReadOptions {
  std::optional<double> rate;              // Hz
  std::vector<std::string> channel_names;  // in the file's order
  std::string unit;                        // "V", "mV", "uV" or "nV"
  std::string variable;                    // the array of signals in a MAT or NPZ file; dots enter structs
  std::vector<std::string> axes;           // that array's: "trials", "channels" and "samples"
  std::string labels_variable;             // one label for each trial or cue
  std::string onsets_variable;             // each cue's sample in a continuous array
  std::optional<double> time_zero;         // seconds from a cut trial's first sample to its event
  std::string trigger;                     // the channel or column that holds event codes
  std::filesystem::path events;            // a side file of events
  std::string event_column;                // the column of that file that holds the codes
};

// What a file holds, known without decoding its signals.
struct RecordingInfo {
  std::string format;       // such as "EDF+"
  double rate = 0;          // Hz
  std::size_t samples = 0;  // in each segment
  std::size_t segments = 1;
  bool already_cut = false;
  bool unit_stated = true;            // false where the layout has no unit, so values are as stored
  std::vector<std::string> channels;  // valid UTF-8
  std::vector<ChannelKind> kinds;     // one for each channel, or none where the file does not tell
  bool single_precision = false;      // the samples are stored as 32-bit floats
  double time_zero = 0;               // seconds from a cut trial's first sample to its event
  std::vector<std::filesystem::path> companions;  // other files that the signals or events come from
  std::vector<Event> events;                      // in time order
  std::vector<std::string> warnings;
  std::size_t reader_bytes = 0;     // the memory that the reader holds at most while reading
  std::vector<std::size_t> pauses;  // the samples at which recording resumed, where no NaN marks that
};

// One open file, for one thread at a time; different recordings may be used at the same time.
class Recording {
 public:
  virtual ~Recording() = default;
  virtual const RecordingInfo& info() const = 0;
  // Channels x `count` samples from `first`, in microvolts where the file states its unit. A gap is NaN.
  virtual kernels::Matrix read(std::size_t segment, std::size_t first, std::size_t count,
                               std::span<const std::size_t> channels) = 0;
};

// Recognises the format by content. Throws InputError with the file and the cause.
std::unique_ptr<Recording> open_recording(const std::filesystem::path& file, const ReadOptions& options = {});

// Gives the recording's cues the labels that a separate file holds for them.
void apply_label_file(const std::filesystem::path& labels, const std::filesystem::path& recording,
                      RecordingInfo& info);

}  // namespace eegsweep::io
