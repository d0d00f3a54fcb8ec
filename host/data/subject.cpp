#include "host/data/subject.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <span>

#include "host/data/channels.hpp"
#include "host/data/notes.hpp"
#include "host/data/read_file.hpp"
#include "host/data/repeats.hpp"
#include "host/data/trials.hpp"
#include "host/signal/resampler.hpp"
#include "host/support/threads.hpp"

namespace eegsweep {

std::vector<std::size_t> Subject::class_counts(std::size_t classes) const {
  std::vector<std::size_t> counts(classes);
  for (const Trial& trial : trials) ++counts[trial.label];
  return counts;
}

std::size_t Subject::stored_samples(std::size_t file) const {
  const double own_rate = files[file].info.rate;
  return own_rate == rate ? samples : static_cast<std::size_t>(to_samples(seconds, own_rate));
}

void Subject::note_loss(const std::string& sentence, Names& warnings) {
  losses.push_back(sentence);
  warnings.push_back(fmt::format("subject {}: {}", name, sentence));
}

std::string Subject::describe(const Trial& trial) const {
  const SourceFile& file = files[trial.file];
  const std::string file_name = file.recording.path.filename().string();
  return file.info.already_cut ? fmt::format("trial {} of {}", trial.segment + 1, file_name)
                               : fmt::format("the trial at {:g} s of {}", trial.onset, file_name);
}

std::vector<Subject> find_subjects(const Sweep& sweep, Names& warnings) {
  std::vector<SourceFile> files = open_source_files(sweep);
  const Names doubts = reader_warnings(files);
  warnings.insert(warnings.end(), doubts.begin(), doubts.end());
  try {
    check_event_codes(sweep, files);
    check_excluded_channels(sweep, files);
  } catch (const InputError& refusal) {
    throw with_warnings(refusal, doubts);
  }
  std::map<std::string, std::vector<SourceFile>> by_subject;
  for (SourceFile& file : files) by_subject[file.subject].push_back(std::move(file));

  std::vector<Subject> subjects;
  std::vector<Names> notes;
  for (auto& [name, own_files] : by_subject) {
    Subject& subject = subjects.emplace_back(Subject{.name = name, .files = std::move(own_files)});
    const Names own_doubts = reader_warnings(subject.files);
    try {
      find_trials(sweep, subject, warnings);
      find_channels(sweep, subject, notes.emplace_back());
    } catch (const InputError& refusal) {
      throw with_warnings(refusal, own_doubts);
    }
    // They may also be why it turns out to have too few trials.
    for (std::size_t index = 0; index < std::min<std::size_t>(own_doubts.size(), 3); ++index)
      subject.losses.push_back(own_doubts[index] + '.');
  }
  add_notes(subjects, notes, warnings);
  check_shared_recordings(sweep, subjects, warnings);
  return subjects;
}

void read_stored_trials(const Subject& subject, std::size_t file,
                        const std::function<void(std::size_t, kernels::Matrix)>& visit) {
  read_file(subject, file, [&](std::span<const Trial> trials, const ReadSamples& read) {
    for (const Trial& trial : trials) {
      visit(trial_index(subject, trial), read(trial.segment, trial.first_sample, subject.stored_samples(file),
                                              subject.file_channels[file]));
    }
  });
}

std::vector<kernels::Matrix> read_trials(const Subject& subject) {
  std::vector<kernels::Matrix> signals(subject.trials.size());
  std::map<double, Resampler> resamplers;
  for (const SourceFile& file : subject.files)
    resamplers.try_emplace(file.info.rate, file.info.rate, subject.rate, subject.samples);
  parallel_for(subject.files.size(), [&](std::size_t file) {
    const Resampler& resample = resamplers.at(subject.files[file].info.rate);
    read_stored_trials(subject, file, [&](std::size_t trial, kernels::Matrix stored) {
      signals[trial] = resample(std::move(stored));
    });
  });
  return signals;
}

}  // namespace eegsweep
