#include "host/data/subject.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "host/data/channels.hpp"
#include "host/data/trials.hpp"
#include "host/support/threads.hpp"

namespace eegsweep {

std::vector<std::size_t> Subject::class_counts(std::size_t classes) const {
  std::vector<std::size_t> counts(classes);
  for (const Trial& trial : trials) ++counts[trial.label];
  return counts;
}

std::string Subject::describe(const Trial& trial) const {
  const SourceFile& file = files[trial.file];
  const std::string file_name = file.recording.path.filename().string();
  return file.info.already_cut ? fmt::format("trial {} of {}", trial.segment + 1, file_name)
                               : fmt::format("the trial at {:g} s of {}", trial.onset, file_name);
}

std::vector<Subject> find_subjects(const Sweep& sweep, Names& warnings) {
  std::vector<SourceFile> files = open_source_files(sweep);
  check_event_codes(sweep, files);
  check_excluded_channels(sweep, files);
  std::map<std::string, std::vector<SourceFile>> by_subject;
  for (SourceFile& file : files) {
    for (const std::string& warning : file.info.warnings)
      warnings.push_back(file.recording.path.string() + ": " + warning);
    by_subject[file.subject].push_back(std::move(file));
  }

  std::vector<Subject> subjects;
  for (auto& [name, own_files] : by_subject) {
    Subject& subject = subjects.emplace_back(Subject{.name = name, .files = std::move(own_files)});
    find_trials(sweep, subject, warnings);
    find_channels(sweep, subject, warnings);
  }
  return subjects;
}

std::vector<kernels::Matrix> read_trials(const Subject& subject) {
  std::vector<kernels::Matrix> signals(subject.trials.size());
  parallel_for(subject.files.size(), [&](std::size_t file) {
    const Fingerprint& fingerprint = subject.files[file].recording;
    const auto require_unchanged = [&] {
      if (fingerprint.still_holds()) return;
      throw InputError(fingerprint.path, "changed while the sweep was running. Run the command again.");
    };
    require_unchanged();
    const auto recording = io::open_recording(fingerprint.path);
    for (std::size_t index = 0; index < signals.size(); ++index) {
      const Trial& trial = subject.trials[index];
      if (trial.file != file) continue;
      signals[index] =
          recording->read(trial.segment, trial.first_sample, subject.samples, subject.file_channels[file]);
    }
    require_unchanged();
  });
  return signals;
}

}  // namespace eegsweep
