#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "host/data/source_files.hpp"
#include "kernels/matrix.hpp"

namespace eegsweep {

struct Trial {
  std::size_t file = 0;  // among the subject's files
  std::size_t segment = 0;
  std::size_t first_sample = 0;  // at its file's own rate
  double onset = 0;              // of its event, in seconds
  std::uint8_t label = 0;
  double rounding = 0;  // the variance that storage in single precision adds to a sample, at most

  std::array<std::size_t, 3> place() const { return {file, segment, first_sample}; }
};

// Where one subject's trials are. It holds no signals.
struct Subject {
  std::string name;
  double rate = 0;          // the lowest of its files that hold trials
  std::size_t samples = 0;  // in each trial
  std::vector<SourceFile> files;
  std::vector<Trial> trials;
  Names channels;                                       // those that any subset or the reference uses
  std::vector<std::vector<std::size_t>> file_channels;  // for each file, where `channels` are in it
  std::vector<std::vector<std::size_t>> subsets;        // for each subset, where it is in `channels`
  std::vector<std::size_t> reference;  // where the average's channels are in `channels`, if it is swept
  double seconds = 0;                  // the length of a trial
  Names losses;                        // which trials were left out, and why

  std::size_t signal_bytes() const {
    return trials.size() * channels.size() * kernels::padded(samples) * sizeof(double);
  }
  std::vector<std::size_t> class_counts(std::size_t classes) const;
  // A trial's samples at the file's own rate.
  std::size_t stored_samples(std::size_t file) const;
  void note_loss(const std::string& sentence, Names& warnings);
  // "the trial at 12.5 s of a.edf"
  std::string describe(const Trial& trial) const;
};

// Groups the sweep's files by subject, in order of name, and finds their trials and channels.
std::vector<Subject> find_subjects(const Sweep& sweep, Names& warnings);

// Visits each trial of one file, with its index and its channels x samples at the file's own rate.
void read_stored_trials(const Subject& subject, std::size_t file,
                        const std::function<void(std::size_t, kernels::Matrix)>& visit);

// Channels x samples for each trial, at the subject's rate.
std::vector<kernels::Matrix> read_trials(const Subject& subject);

}  // namespace eegsweep
