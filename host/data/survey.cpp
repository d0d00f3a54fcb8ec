// Only a few figures are kept for each trial and channel, so the survey needs the memory of its readers and
// little more.
#include "host/data/survey.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <utility>

#include "host/data/channels.hpp"
#include "host/data/notes.hpp"
#include "host/data/rank.hpp"
#include "host/data/trace.hpp"
#include "host/support/text.hpp"
#include "host/support/threads.hpp"

namespace eegsweep {
namespace {

// Standard deviations in microvolts. EEG has 5 to 100, and a wrong unit is a factor of 1,000 or more.
constexpr double least_amplitude = 0.1, most_amplitude = 2000;

constexpr double microvolts_in_volt = 1e6;

bool is_plausible(double amplitude) { return amplitude >= least_amplitude && amplitude <= most_amplitude; }

// The Cichocki Lab's files hold volts or microvolts, and do not say which.
bool mixes_units(const io::RecordingInfo& info) {
  return !info.unit_stated && info.format == "MAT (Cichocki layout)";
}

// Subjects are surveyed side by side while they need no more than this together.
constexpr std::size_t batch_bytes = std::size_t{64} << 20;

struct TrialSurvey {
  std::vector<Trace> traces;  // by channel
  bool is_lost = false;       // the fault is the trial's, not that of some channels
};

class Survey {
 public:
  Survey(const Sweep& sweep, Subject& subject, Names& notes)
      : subject_(subject), notes_(notes), ranks_(sweep, subject), trials_(subject.trials.size()) {}

  void run(Names& warnings) {
    measure();
    leave_out_dead_channels();
    drop_unusable_trials(warnings);
    set_rounding();
    check_amplitudes();
    check_copies();
    ranks_.add_notes(notes_);
    convert_volts();  // after the ranks, whose first trials are as stored
    remove_unused_channels(subject_);
  }

 private:
  void measure();
  std::string why_dead(std::size_t channel) const;
  void leave_out_dead_channels();
  void drop_unusable_trials(Names& warnings);
  void set_rounding();
  void check_amplitudes();
  void check_copies();
  void convert_volts();

  Subject& subject_;
  Names& notes_;
  RankCheck ranks_;
  std::vector<TrialSurvey> trials_;
  std::vector<std::size_t> live_;  // the channels that are not dead
  std::vector<std::size_t> files_in_volts_;
};

std::ptrdiff_t sound_channels(const TrialSurvey& trial) {
  return std::ranges::count_if(trial.traces, &Trace::is_sound);
}

void Survey::measure() {
  parallel_for(subject_.files.size(), [&](std::size_t file) {
    read_stored_trials(subject_, file, [&](std::size_t trial, kernels::Matrix signals) {
      for (std::size_t channel = 0; channel < signals.rows(); ++channel)
        trials_[trial].traces.push_back(measure_trace(signals.row(channel)));
      ranks_.offer(trial, std::move(signals));
    });
  });
  std::ptrdiff_t most = 1;
  for (const TrialSurvey& trial : trials_) most = std::max(most, sound_channels(trial));
  for (TrialSurvey& trial : trials_) trial.is_lost = 2 * sound_channels(trial) < most;
}

// Empty for a live channel. A file of one trial cannot tell a dead channel from a bad trial.
std::string Survey::why_dead(std::size_t channel) const {
  struct Tally {
    std::size_t trials = 0, empty = 0;
  };
  std::map<std::size_t, Tally> by_file;
  std::size_t trials = 0, unsound = 0, flat = 0;
  for (std::size_t index = 0; index < trials_.size(); ++index) {
    if (trials_[index].is_lost) continue;
    const Trace& trace = trials_[index].traces[channel];
    Tally& tally = by_file[subject_.trials[index].file];
    ++trials;
    ++tally.trials;
    if (trace.is_empty()) ++tally.empty;
    if (!trace.is_sound()) ++unsound;
    if (trace.state == Trace::State::flat) ++flat;
  }
  const std::string fault = 2 * flat >= unsound ? "flat" : "not finite";
  if (2 * unsound > trials) return unsound == trials ? fault : fault + " in most trials";
  for (const auto& [file, tally] : by_file) {
    if (tally.trials > 1 && tally.empty == tally.trials)
      return fmt::format("{} in {}", fault, subject_.files[file].recording.path.filename().string());
  }
  return "";
}

void Survey::leave_out_dead_channels() {
  Names dead;
  for (std::size_t channel = 0; channel < subject_.channels.size(); ++channel) {
    const std::string reason = why_dead(channel);
    if (reason.empty()) {
      live_.push_back(channel);
    } else {
      dead.push_back(fmt::format("{} ({})", subject_.channels[channel], reason));
    }
  }
  if (dead.empty()) return;
  const auto is_live = [&](std::size_t channel) { return std::ranges::binary_search(live_, channel); };
  bool keeps_some = false;
  const auto leave_out = [&](std::vector<std::size_t>& members) {
    // Such a subset's rows then fail with their own reason, and the rest of the sweep goes on.
    if (std::ranges::count_if(members, is_live) < 2) {
      keeps_some = true;
    } else {
      std::erase_if(members, std::not_fn(is_live));
    }
  };
  std::ranges::for_each(subject_.subsets, leave_out);
  if (!subject_.reference.empty()) leave_out(subject_.reference);
  notes_.push_back(fmt::format("left out {}{}: {}.", counted(dead.size(), "dead channel"),
                               keeps_some ? ", except where fewer than 2 would remain" : "",
                               listed(dead, 128)));
}

void Survey::drop_unusable_trials(Names& warnings) {
  Names not_finite, flat;
  const std::vector<Trial> places = std::exchange(subject_.trials, {});
  std::vector<TrialSurvey> surveys = std::exchange(trials_, {});
  for (std::size_t index = 0; index < places.size(); ++index) {
    const auto is_finite = [&](std::size_t channel) { return surveys[index].traces[channel].is_finite(); };
    if (!std::ranges::all_of(live_, is_finite)) {
      not_finite.push_back(subject_.describe(places[index]));
    } else if (surveys[index].is_lost) {
      flat.push_back(subject_.describe(places[index]));
    } else {
      subject_.trials.push_back(places[index]);
      trials_.push_back(std::move(surveys[index]));
    }
  }
  for (const auto& [dropped, cause] :
       {std::pair(&not_finite, "NaN, infinity or a gap"), std::pair(&flat, "most channels flat")}) {
    if (dropped->empty()) continue;
    subject_.note_loss(
        fmt::format("dropped {} with {}: {}.", counted(dropped->size(), "trial"), cause, listed(*dropped, 3)),
        warnings);
  }
}

// A float is rounded by up to 2^-24 of its size, evenly, which is a variance of up to 2^-48 / 3 of its
// square.
void Survey::set_rounding() {
  for (std::size_t index = 0; index < trials_.size(); ++index) {
    Trial& trial = subject_.trials[index];
    if (!subject_.files[trial.file].info.single_precision) continue;
    for (const std::size_t channel : live_) {
      const Trace& trace = trials_[index].traces[channel];
      trial.rounding = std::max(trial.rounding, (trace.variance + trace.mean * trace.mean) * 0x1p-48 / 3);
    }
  }
}

void Survey::check_amplitudes() {
  std::map<std::size_t, std::vector<double>> variances;  // by file
  for (std::size_t index = 0; index < trials_.size(); ++index) {
    for (const Trace& trace : trials_[index].traces) {
      if (trace.is_sound()) variances[subject_.trials[index].file].push_back(trace.variance);
    }
  }
  Names odd;
  for (auto& [file, values] : variances) {
    const auto median = values.begin() + std::ssize(values) / 2;
    std::ranges::nth_element(values, median);
    const double amplitude = std::sqrt(*median);
    if (is_plausible(amplitude)) continue;
    const SourceFile& source = subject_.files[file];
    if (mixes_units(source.info) && is_plausible(amplitude * microvolts_in_volt)) {
      files_in_volts_.push_back(file);
      continue;
    }
    odd.push_back(fmt::format("{:.2g} {} in {}", amplitude, source.info.unit_stated ? "uV" : "(no unit)",
                              source.recording.path.filename().string()));
  }
  if (odd.empty()) return;
  notes_.push_back(fmt::format(
      "the amplitude is implausible for EEG in microvolts: a typical standard deviation is {}. Check "
      "`unit`. CSP does not depend on it, but features that measure amplitude do.",
      listed(odd, 3)));
}

void Survey::convert_volts() {
  if (files_in_volts_.empty()) return;
  for (const std::size_t file : files_in_volts_) subject_.files[file].gain = microvolts_in_volt;
  for (Trial& trial : subject_.trials) trial.rounding *= std::pow(subject_.files[trial.file].gain, 2);
  Names names;
  for (const std::size_t file : files_in_volts_)
    names.push_back(subject_.files[file].recording.path.filename().string());
  notes_.push_back(
      fmt::format("took the values in {} for volts, by their size, and converted them to microvolts. `unit` "
                  "overrides that.",
                  listed(names, 3)));
}

// This finds what the files' hashes cannot: a recording saved twice with other headers, or a trial stored
// twice.
void Survey::check_copies() {
  std::map<std::pair<double, double>, const Trial*> seen;
  Names copies;
  for (std::size_t index = 0; index < trials_.size(); ++index) {
    std::pair<double, double> signature;
    for (const Trace& trace : trials_[index].traces)
      signature = {signature.first + trace.mean, signature.second + trace.variance};
    const Trial& trial = subject_.trials[index];
    const Trial& first = *seen.emplace(signature, &trial).first->second;
    if (first.place() != trial.place())
      copies.push_back(fmt::format("{} is {}", subject_.describe(trial), subject_.describe(first)));
  }
  if (copies.empty()) return;
  notes_.push_back(
      fmt::format("found {} with the same samples as another, which leaks test samples into training: {}.",
                  counted(copies.size(), "trial"), listed(copies, 2)));
}

std::size_t survey_bytes(const Subject& subject) {
  std::size_t bytes =
      subject.trials.size() * subject.channels.size() * sizeof(Trace) + RankCheck::bytes(subject);
  for (const SourceFile& file : subject.files) bytes += file.info.reader_bytes;
  return bytes;
}

}  // namespace

void survey_subjects(const Sweep& sweep, std::span<Subject> subjects, Names& warnings) {
  std::vector<Names> notes(subjects.size()), own_warnings(subjects.size());
  for (std::size_t first = 0, end = 0; first < subjects.size(); first = end) {
    std::size_t bytes = survey_bytes(subjects[end++]);
    for (; end < subjects.size(); ++end) {
      bytes += survey_bytes(subjects[end]);
      if (bytes > batch_bytes) break;
    }
    parallel_for(end - first, [&](std::size_t offset) {
      const std::size_t index = first + offset;
      Survey(sweep, subjects[index], notes[index]).run(own_warnings[index]);
    });
  }
  for (const Names& own : own_warnings) warnings.insert(warnings.end(), own.begin(), own.end());
  add_notes(subjects, notes, warnings);
}

}  // namespace eegsweep
