// A long recording is never whole in memory. A zero-phase filter takes some channels at a time, and a causal
// one some samples.
#include "host/data/whole_recordings.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "host/data/prepare.hpp"
#include "host/data/read_file.hpp"
#include "host/signal/causal_filter.hpp"
#include "host/signal/trial_steps.hpp"
#include "host/signal/zero_phase_filter.hpp"
#include "host/support/text.hpp"
#include "host/support/threads.hpp"

namespace eegsweep {
namespace {

constexpr std::size_t block_bytes = std::size_t{32} << 20;
constexpr std::size_t causal_block_samples = 2048;

// Fills one file's places in `signals` with its filtered trials, at its own rate.
class FileCutter {
 public:
  FileCutter(const Subject& subject, std::size_t file, const Preprocessing& preprocessing,
             std::span<kernels::Matrix> signals, StageTimes& times)
      : subject_(subject),
        channels_(subject.file_channels[file]),
        length_(subject.stored_samples(file)),
        block_(recording_block(subject, file, preprocessing)),
        pauses_(pauses_of(subject.files[file])),
        signals_(signals),
        times_(times) {}

  // The trials are those of one segment.
  void cut(std::span<const Trial> trials, const ReadSamples& read, const ZeroPhaseFilter& filter) const {
    for (std::size_t first = 0; first < channels_.size(); first += block_.channels) {
      const auto channels = channels_.subspan(first, std::min(block_.channels, channels_.size() - first));
      kernels::Matrix block = timed(read, trials[0].segment, 0, block_.samples, channels);
      const auto timer = times_.measure("filter");
      filter.filter_stretches(block, pauses_);
      hand_out(block, first, 0, trials);
    }
  }

  void cut(std::span<const Trial> trials, const ReadSamples& read, CausalFilter& filter) const {
    const std::size_t needed = std::ranges::max(trials, {}, &Trial::first_sample).first_sample + length_;
    for (std::size_t first = 0, end = 0; first < needed; first = end) {
      if (first == 0 || std::ranges::binary_search(pauses_, first)) filter.restart();
      const auto pause = std::ranges::upper_bound(pauses_, first);
      end = std::min({first + block_.samples, needed, pause == pauses_.end() ? needed : *pause});
      kernels::Matrix block = timed(read, trials[0].segment, first, end - first, channels_);
      const auto timer = times_.measure("filter");
      hand_out(filter.push(std::move(block)), 0, first, trials);
    }
  }

 private:
  kernels::Matrix timed(const ReadSamples& read, std::size_t segment, std::size_t first, std::size_t count,
                        std::span<const std::size_t> channels) const {
    const auto timer = times_.measure("read");
    return read(segment, first, count, channels);
  }

  // Copies to each trial its part of the block.
  void hand_out(const kernels::Matrix& block, std::size_t first_row, std::size_t first_sample,
                std::span<const Trial> trials) const {
    for (const Trial& trial : trials) {
      const std::size_t from = std::max(first_sample, trial.first_sample);
      const std::size_t to = std::min(first_sample + block.columns(), trial.first_sample + length_);
      if (from >= to) continue;
      kernels::Matrix& signals = signals_[trial_index(subject_, trial)];
      if (signals.rows() == 0) signals = {channels_.size(), length_};
      for (std::size_t row = 0; row < block.rows(); ++row) {
        std::copy_n(block.data(row) + (from - first_sample), to - from,
                    signals.data(first_row + row) + (from - trial.first_sample));
      }
    }
  }

  const Subject& subject_;
  std::span<const std::size_t> channels_;
  std::size_t length_;
  RecordingBlock block_;
  std::vector<std::size_t> pauses_;
  std::span<kernels::Matrix> signals_;
  StageTimes& times_;
};

void for_each_segment(std::span<const Trial> trials,
                      const std::function<void(std::span<const Trial>)>& visit) {
  for (auto first = trials.begin(); first != trials.end();) {
    const auto end = std::find_if(first, trials.end(),
                                  [&](const Trial& trial) { return trial.segment != first->segment; });
    visit({first, end});
    first = end;
  }
}

}  // namespace

// MNE marks where it joined recordings, and GDF where a run begins.
std::vector<std::size_t> pauses_of(const SourceFile& file) {
  const io::RecordingInfo& info = file.info;
  if (info.already_cut) return {};
  std::set<std::size_t> pauses(info.pauses.begin(), info.pauses.end());
  for (const io::Event& event : info.events) {
    const std::string code = lower_case(event.code);
    if (code == "edge boundary" || code == "comment/edge boundary" ||
        (code == "32766" && info.format.starts_with("GDF")))
      pauses.insert(static_cast<std::size_t>(std::max<std::int64_t>(to_samples(event.onset, info.rate), 0)));
  }
  pauses.erase(0);
  return {pauses.begin(), pauses.lower_bound(info.samples)};
}

RecordingBlock recording_block(const Subject& subject, std::size_t file, const Preprocessing& preprocessing) {
  const std::size_t channels = subject.channels.size(), samples = subject.files[file].info.samples;
  if (is_causal(preprocessing)) return {channels, std::min(samples, causal_block_samples)};
  constexpr std::size_t group = ZeroPhaseFilter::channels_at_once;
  const std::size_t groups = block_bytes / (group * sizeof(double) * std::max<std::size_t>(samples, 1));
  return {std::min(channels, group * std::max<std::size_t>(groups, 1)), samples};
}

std::vector<kernels::Matrix> prepare_from_recordings(const Subject& subject,
                                                     const Preprocessing& preprocessing, StageTimes& times) {
  std::vector<kernels::Matrix> signals(subject.trials.size());
  const std::size_t channels = subject.channels.size();
  std::map<double, TrialSteps> steps;  // by the rate that they take
  for (const Trial& trial : subject.trials) {
    const double rate = subject.files[trial.file].info.rate;
    if (steps.contains(rate)) continue;
    steps.try_emplace(rate, preprocessing, rate, sampling_of(subject, preprocessing), channels,
                      subject.reference);
  }
  parallel_for(subject.files.size(), [&](std::size_t file) {
    read_file(subject, file, [&](std::span<const Trial> trials, const ReadSamples& read) {
      const double rate = subject.files[file].info.rate;
      const FileCutter cutter(subject, file, preprocessing, signals, times);
      if (is_causal(preprocessing)) {
        CausalFilter filter(preprocessing, rate, channels, subject.reference);
        for_each_segment(trials, [&](std::span<const Trial> own) { cutter.cut(own, read, filter); });
        return;
      }
      const ZeroPhaseFilter filter(preprocessing, rate);
      for_each_segment(trials, [&](std::span<const Trial> own) { cutter.cut(own, read, filter); });
      const auto timer = times.measure("filter");
      for (kernels::Matrix& trial :
           std::span(signals).subspan(trial_index(subject, trials[0]), trials.size()))
        trial = steps.at(rate)(std::move(trial));
    });
  });
  return signals;
}

}  // namespace eegsweep
