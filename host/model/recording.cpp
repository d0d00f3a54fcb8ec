// The recording goes through the code that reads a sweep's subjects, so it is treated just as those were.
#include "host/model/recording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "host/data/notes.hpp"
#include "host/data/prepare.hpp"
#include "host/data/survey.hpp"
#include "host/model/reading.hpp"
#include "host/support/text.hpp"
#include "host/support/threads.hpp"

namespace eegsweep::model {
namespace {

// A code that means different classes in different files has none.
std::map<std::string, int> classes_by_code(const Sweep& sweep) {
  std::map<std::string, int> classes;
  for (const DataEntry& entry : sweep.data) {
    for (const auto& [name, codes] : entry.classes) {
      const auto label = static_cast<int>(std::ranges::find(sweep.classes, name) - sweep.classes.begin());
      for (const std::string& code : codes.value) {
        int& known = classes.emplace(by_value(code), label).first->second;
        if (known != label) known = Prediction::none;
      }
    }
  }
  return classes;
}

// Cut trials without events are all labelled.
std::vector<TrialPrediction> wanted_trials(const Model::State& model, const NewRecording& recording,
                                           const io::RecordingInfo& info) {
  const bool takes_all = model.contents.files_are_labelled;
  const auto classes = takes_all ? std::map<std::string, int>() : classes_by_code(model.sweep);
  std::vector<TrialPrediction> trials;
  std::set<std::string> present;
  for (const io::Event& event : info.events) {
    const std::string code = by_value(event.code);
    if (!code.empty()) present.insert(code);
    if (recording.codes.empty() ? takes_all || code.empty() || classes.contains(code)
                                : std::ranges::count(recording.codes, code, by_value) != 0)
      trials.push_back({event.segment, event.onset, event.code,
                        classes.contains(code) ? classes.at(code) : Prediction::none});
  }
  for (std::size_t segment = 0;
       info.events.empty() && (info.already_cut || takes_all) && segment < info.segments; ++segment)
    trials.push_back({segment, info.time_zero});
  if (!trials.empty()) return trials;
  throw InputError(recording.file,
                   present.empty()
                       ? "has no events. Name their file with --events, or their channel with --trigger."
                       : fmt::format("has no event to label. Choose among its codes with --codes: {}.",
                                     listed(Names(present.begin(), present.end()))));
}

// Its trials are those of `wanted` that lie within the recording.
Subject subject_of(const Model::State& model, SourceFile file, std::span<const TrialPrediction> wanted) {
  const std::string path = file.recording.path.string();
  model.check_rate(file.info.rate, path);
  Subject subject{.name = path, .rate = model.contents.rate, .samples = model.samples};
  subject.channels = model.contents.channels;
  subject.file_channels = {model.match_channels(file.info.channels, path)};
  subject.subsets = {model.contents.subset};
  subject.reference = model.contents.reference;
  subject.seconds = model.sweep.end - model.sweep.start;
  subject.files = {std::move(file)};
  const io::RecordingInfo& info = subject.files[0].info;
  for (const TrialPrediction& trial : wanted) {
    const std::int64_t first = to_samples(trial.onset, info.rate) + to_samples(model.sweep.start, info.rate);
    if (first >= 0 && static_cast<std::size_t>(first) + subject.stored_samples(0) <= info.samples)
      subject.trials.push_back({0, trial.segment, static_cast<std::size_t>(first), trial.onset});
  }
  if (!subject.trials.empty()) return subject;
  throw InputError(
      path, fmt::format("every trial runs off the recording. The model needs {:g} to {:g} s from each event.",
                        model.sweep.start, model.sweep.end));
}

}  // namespace

std::vector<TrialPrediction> predict_recording(const Model::State& model, const NewRecording& recording,
                                               Names& warnings) {
  SourceFile file =
      open_source_file(recording.file, reading_options(model, recording.file, recording.options, warnings));
  for (const std::string& doubt : reader_warnings({&file, 1})) warnings.push_back(doubt);
  std::vector<TrialPrediction> trials = wanted_trials(model, recording, file.info);
  Subject subject = subject_of(model, std::move(file), trials);
  Names notes;
  survey_subjects(model.sweep, {&subject, 1}, notes);
  if (subject.subsets[0].size() < model.contents.subset.size() ||
      subject.reference.size() < model.contents.reference.size())
    throw with_warnings(InputError(recording.file, "some of the model's channels are dead in it."), notes);
  warnings.insert(warnings.end(), notes.begin(), notes.end());

  StageTimes unused;
  const auto signals = prepare_trials(
      subject, model.preprocessing(), [&] { return read_trials(subject); }, unused);
  std::map<std::pair<std::size_t, double>, std::size_t> places;
  for (std::size_t trial = 0; trial < signals.size(); ++trial)
    places.emplace(std::pair(subject.trials[trial].segment, subject.trials[trial].onset), trial);
  parallel_for(trials.size(), [&](std::size_t trial) {
    const auto place = places.find({trials[trial].segment, trials[trial].onset});
    if (place != places.end())
      trials[trial].prediction = model.decide(signals[place->second], subject.subsets[0]);
  });
  const auto unscored =
      std::ranges::count_if(trials, [](const auto& trial) { return trial.prediction.scores.empty(); });
  if (unscored > 0) {
    warnings.push_back(fmt::format("{}: no label for {} off the recording, flat or not finite.",
                                   recording.file.string(),
                                   counted(static_cast<std::size_t>(unscored), "trial")));
  }
  return trials;
}

}  // namespace eegsweep::model
