#include "host/data/repeats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "host/support/text.hpp"

namespace eegsweep {
namespace {

// A copy's header may name other files, and its events may differ, but its largest part is the signals.
std::string signals_identity(const SourceFile& file) {
  const Fingerprint* largest = &file.recording;
  for (const Fingerprint& companion : file.companions) {
    if (companion.bytes > largest->bytes && companion.path != file.options.events) largest = &companion;
  }
  return largest->hash + file.options.variable;
}

// The later parts of a split recording are read with its first.
void check_parts(const Sweep& sweep, const Subject& subject) {
  for (const SourceFile& whole : subject.files) {
    for (const Fingerprint& companion : whole.companions) {
      for (const SourceFile& part : subject.files) {
        if (&part == &whole || part.recording.hash != companion.hash) continue;
        throw sweep.data[part.entry].files.where.mistake(fmt::format(
            "{} is read as a part of {}, so it would be both trained and tested on. Match only the latter.",
            part.recording.path.string(), whole.recording.path.string()));
      }
    }
  }
}

}  // namespace

void check_repeats(const Sweep& sweep, const Subject& subject, Names& warnings) {
  check_parts(sweep, subject);
  Names identities;
  for (const SourceFile& file : subject.files) identities.push_back(signals_identity(file));
  const auto place = [&](const Trial& trial) {
    return std::tie(identities[trial.file], trial.segment, trial.first_sample);
  };
  std::vector<Trial> trials = subject.trials;
  std::ranges::stable_sort(trials, {}, place);

  std::size_t overlaps = 0, simultaneous = 0;
  for (std::size_t index = 1; index < trials.size(); ++index) {
    const Trial &earlier = trials[index - 1], &trial = trials[index];
    if (identities[trial.file] != identities[earlier.file] || trial.segment != earlier.segment) continue;
    if (trial.first_sample != earlier.first_sample) {
      if (trial.first_sample < earlier.first_sample + subject.stored_samples(earlier.file)) ++overlaps;
    } else if (trial.file == earlier.file) {
      ++simultaneous;
    } else {
      throw sweep.data[subject.files[trial.file].entry].files.where.mistake(fmt::format(
          "{} is the same as {}, so it would be both trained and tested on. Match each file and event once.",
          subject.describe(trial), subject.describe(earlier)));
    }
  }
  if (overlaps > 0) {
    warnings.push_back(
        fmt::format("subject {}: {} of {} overlap the one before, which leaks test samples into training. "
                    "Shorten `span`.",
                    subject.name, overlaps, counted(trials.size(), "trial")));
  }
  if (simultaneous > 0) {
    warnings.push_back(
        fmt::format("subject {}: {} of {} wholly overlap one of another class, whose event is at the same "
                    "instant. Both are kept. Check `classes`.",
                    subject.name, simultaneous, counted(trials.size(), "trial")));
  }
}

void check_shared_recordings(const Sweep& sweep, std::span<const Subject> subjects, Names& warnings) {
  std::map<std::string, const SourceFile*> first_seen;
  std::vector<std::pair<const SourceFile*, const SourceFile*>> repeats;
  for (const Subject& subject : subjects) {
    for (const SourceFile& file : subject.files) {
      const SourceFile* first = first_seen.emplace(signals_identity(file), &file).first->second;
      if (first->subject != file.subject) repeats.emplace_back(&file, first);
    }
  }
  if (repeats.empty()) return;
  const auto [copy, original] = repeats[0];
  if (sweep.cv.scheme == FoldScheme::subject || sweep.pools_trials) {
    const Location& where = sweep.pools_trials ? sweep.span_where : sweep.cv.where;
    throw where.mistake(fmt::format(
        "{} of subject {} is the same recording as {} of subject {}, so they would train on their own test "
        "trials. "
        "Leave one out.",
        copy->recording.path.string(), copy->subject, original->recording.path.string(), original->subject));
  }
  warnings.push_back(fmt::format(
      "{} of subject {} is the same recording as {} of subject {}, so means over subjects count it twice.{}",
      copy->recording.path.string(), copy->subject, original->recording.path.string(), original->subject,
      repeats.size() > 1
          ? fmt::format(" In all, {} repeat another subject's.", counted(repeats.size(), "file"))
          : ""));
}

}  // namespace eegsweep
