#include "host/data/trials.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "host/support/text.hpp"

namespace eegsweep {
namespace {

std::map<std::string, std::uint8_t> labels_by_code(const Sweep& sweep, const DataEntry& entry) {
  std::map<std::string, std::uint8_t> labels;
  for (const auto& [name, codes] : entry.classes) {
    const auto label =
        static_cast<std::uint8_t>(std::ranges::find(sweep.classes, name) - sweep.classes.begin());
    for (const std::string& code : codes.value) labels[by_value(code)] = label;
  }
  return labels;
}

void check_rate(const Sweep& sweep, const Subject& subject, const SourceFile& file) {
  if (file.info.rate == subject.rate) return;
  throw sweep.data[file.entry].files.where.mistake(fmt::format(
      "one subject's files must share a rate, but {} has {} Hz and {} has {} Hz. Tell subjects apart with "
      "{{subject}}.",
      subject.files[0].recording.path.string(), subject.rate, file.recording.path.string(), file.info.rate));
}

// A trial that is present twice could be in a fold's training and test sets at once.
void check_distinct(const Sweep& sweep, const Subject& subject) {
  std::map<std::tuple<std::string, std::size_t, std::size_t>, const Trial*> seen;
  for (const Trial& trial : subject.trials) {
    const SourceFile& file = subject.files[trial.file];
    const auto [earlier, is_new] =
        seen.emplace(std::tuple(file.recording.hash, trial.segment, trial.first_sample), &trial);
    if (is_new) continue;
    throw sweep.data[file.entry].files.where.mistake(fmt::format(
        "{} is the same as {}, so it would be both trained and tested on. Match each file and event once.",
        subject.describe(trial), subject.describe(*earlier->second)));
  }
}

// Trials are in time order within each file and segment.
std::size_t count_overlaps(const Subject& subject) {
  std::size_t overlaps = 0;
  for (std::size_t index = 1; index < subject.trials.size(); ++index) {
    const Trial &earlier = subject.trials[index - 1], &trial = subject.trials[index];
    if (trial.file == earlier.file && trial.segment == earlier.segment &&
        trial.first_sample < earlier.first_sample + subject.samples)
      ++overlaps;
  }
  return overlaps;
}

struct LeftOut {
  std::size_t off_recording = 0;
  std::size_t withheld = 0;
};

void add_trials(const Sweep& sweep, std::size_t file, Subject& subject, LeftOut& left_out) {
  const io::RecordingInfo& info = subject.files[file].info;
  const auto labels = labels_by_code(sweep, sweep.data[subject.files[file].entry]);
  for (const io::Event& event : info.events) {
    if (event.code.empty()) ++left_out.withheld;
    const auto label = labels.find(by_value(event.code));
    if (label == labels.end()) continue;
    const std::int64_t first = to_samples(event.onset, info.rate) + to_samples(sweep.start, info.rate);
    if (first < 0 || static_cast<std::size_t>(first) + subject.samples > info.samples) {
      ++left_out.off_recording;
    } else {
      subject.trials.push_back(
          {file, event.segment, static_cast<std::size_t>(first), event.onset, label->second});
    }
  }
}

}  // namespace

void check_event_codes(const Sweep& sweep, std::span<const SourceFile> files) {
  std::vector<std::set<std::string>> present(sweep.data.size());
  for (const SourceFile& file : files) {
    for (const io::Event& event : file.info.events) {
      if (!event.code.empty()) present[file.entry].insert(by_value(event.code));
    }
  }
  for (std::size_t entry = 0; entry < sweep.data.size(); ++entry) {
    for (const auto& [name, codes] : sweep.data[entry].classes) {
      for (const std::string& code : codes.value) {
        if (present[entry].contains(by_value(code))) continue;
        const Names known(present[entry].begin(), present[entry].end());
        throw codes.where.mistake(fmt::format("the event code \"{}\" of class {} never occurs in {}. {}",
                                              code, name, sweep.data[entry].files.value,
                                              suggestion(code, known, "The codes there are")));
      }
    }
  }
}

void find_trials(const Sweep& sweep, Subject& subject, Names& warnings) {
  const SourceFile& first = subject.files[0];
  subject.rate = first.info.rate;
  subject.samples = static_cast<std::size_t>(to_samples(sweep.end - sweep.start, subject.rate));
  LeftOut left_out;
  for (std::size_t file = 0; file < subject.files.size(); ++file) {
    check_rate(sweep, subject, subject.files[file]);
    add_trials(sweep, file, subject, left_out);
  }
  if (subject.trials.empty() && left_out.off_recording > 0) {
    throw sweep.span_where.mistake(fmt::format(
        "with this `span`, every trial of subject {} runs off its recording. {} holds {:g} s{}. Keep the "
        "span within that.",
        subject.name, first.recording.path.string(), static_cast<double>(first.info.samples) / subject.rate,
        first.info.already_cut ? " of each trial, from 0" : ""));
  }
  check_distinct(sweep, subject);
  if (const std::size_t overlaps = count_overlaps(subject); overlaps > 0) {
    warnings.push_back(
        fmt::format("subject {}: {} of {} overlap the one before, which leaks test samples into training. "
                    "Shorten `span`.",
                    subject.name, overlaps, counted(subject.trials.size(), "trial")));
  }
  if (left_out.off_recording > 0) {
    warnings.push_back(fmt::format("subject {}: dropped {} that ran off the recording.", subject.name,
                                   counted(left_out.off_recording, "trial")));
  }
  if (left_out.withheld > 0) {
    warnings.push_back(
        fmt::format("subject {}: left out {} without a label. `labels` can name a file that has them.",
                    subject.name, counted(left_out.withheld, "cue")));
  }
}

}  // namespace eegsweep
