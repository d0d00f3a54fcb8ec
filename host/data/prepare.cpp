#include "host/data/prepare.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "host/data/channel_names.hpp"
#include "host/data/whole_recordings.hpp"
#include "host/signal/fir.hpp"
#include "host/signal/trial_steps.hpp"
#include "host/signal/zero_phase_filter.hpp"
#include "host/support/threads.hpp"

namespace eegsweep {
namespace {

// Of the FIR and the moving average together.
std::size_t tap_count(const Preprocessing& preprocessing, double rate) {
  const bool is_fir = preprocessing.settings.text("design") == "fir";
  return (is_fir ? fir_length(preprocessing.band, rate) : 0) + smoothing_samples(preprocessing, rate);
}

std::size_t recording_bytes(const Subject& subject, std::size_t file, const Preprocessing& preprocessing) {
  const auto trials = std::ranges::equal_range(subject.trials, file, {}, &Trial::file).size();
  if (trials == 0) return 0;
  const double rate = subject.files[file].info.rate;
  const auto [channels, samples] = recording_block(subject, file, preprocessing);
  const std::size_t taps = tap_count(preprocessing, rate);
  if (is_causal(preprocessing)) return 5 * channels * (samples + taps) * sizeof(double);
  const std::size_t before_resampling =
      rate == subject.rate ? 0 : trials * subject.channels.size() * subject.stored_samples(file);
  return (channels * samples + before_resampling) * sizeof(double) +
         ZeroPhaseFilter::working_bytes(std::min(channels, ZeroPhaseFilter::channels_at_once), samples, taps);
}

}  // namespace

Sampling sampling_of(const Subject& subject, const Preprocessing& preprocessing) {
  return sampling_after(preprocessing, subject.rate, subject.samples);
}

// The files' hashes cover the samples outside the trials already.
std::string preparation_key(const Subject& subject, const Preprocessing& preprocessing) {
  std::string key;
  for (std::size_t file = 0; filters_recordings(preprocessing) && file < subject.files.size(); ++file) {
    if (const auto pauses = pauses_of(subject.files[file]); !pauses.empty())
      key += fmt::format("|pauses {}: {}", file, fmt::join(pauses, " "));
  }
  if (!has_average_reference(preprocessing)) return key;
  key += "|reference";
  for (const std::size_t channel : subject.reference) {
    const std::string name = channel_key(subject.channels[channel]);
    key += fmt::format(" {}:{}", name.size(), name);
  }
  return key;
}

std::size_t preparation_bytes(const Subject& subject, const Preprocessing& preprocessing) {
  if (!filters_recordings(preprocessing)) {
    const std::size_t taps = tap_count(preprocessing, subject.rate);
    return taps == 0 ? 0 : ZeroPhaseFilter::working_bytes(subject.channels.size(), subject.samples, taps);
  }
  std::size_t bytes = 0;
  for (std::size_t file = 0; file < subject.files.size(); ++file)
    bytes = std::max(bytes, recording_bytes(subject, file, preprocessing));
  return bytes;
}

std::vector<kernels::Matrix> prepare_trials(const Subject& subject, const Preprocessing& preprocessing,
                                            const std::function<std::vector<kernels::Matrix>()>& unfiltered,
                                            StageTimes& times) {
  if (filters_recordings(preprocessing)) return prepare_from_recordings(subject, preprocessing, times);
  std::vector<kernels::Matrix> signals = unfiltered();
  const ZeroPhaseFilter filter(preprocessing, subject.rate);
  const TrialSteps finish(preprocessing, subject.rate, sampling_of(subject, preprocessing),
                          subject.channels.size(), subject.reference);
  parallel_for(signals.size(), [&](std::size_t trial) {
    const auto timer = times.measure("filter");
    signals[trial] = finish(filter(std::move(signals[trial])));
  });
  return signals;
}

}  // namespace eegsweep
