#include "host/io/completion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "host/io/bids.hpp"
#include "host/io/channel_kinds.hpp"
#include "host/io/fif.hpp"
#include "host/io/limits.hpp"
#include "host/io/text/cells.hpp"
#include "host/io/text/events_file.hpp"
#include "host/io/text/table.hpp"
#include "host/io/trigger_channel.hpp"
#include "host/support/text.hpp"

namespace eegsweep::io {
namespace {

class CompletedRecording final : public Recording {
 public:
  CompletedRecording(std::unique_ptr<Recording> stored, RecordingInfo info, double gain)
      : stored_(std::move(stored)), info_(std::move(info)), gain_(gain) {}

  const RecordingInfo& info() const override { return info_; }

  kernels::Matrix read(std::size_t segment, std::size_t first, std::size_t count,
                       std::span<const std::size_t> channels) override {
    kernels::Matrix values = stored_->read(segment, first, count, channels);
    for (std::size_t row = 0; row < channels.size() && gain_ != 1; ++row) {
      if (info_.kinds[channels[row]] == ChannelKind::trigger) continue;
      for (double& value : values.row(row)) value *= gain_;
    }
    return values;
  }

 private:
  std::unique_ptr<Recording> stored_;
  RecordingInfo info_;
  double gain_;
};

void apply_rate(const InputFile& file, const ReadOptions& options, RecordingInfo& info) {
  if (options.rate && info.rate != *options.rate) {
    // `rate` may round what a clock measured, so that a subject's files agree. Events keep their samples.
    const double ratio = info.rate == 0 ? 1 : info.rate / *options.rate;
    if (!(std::abs(ratio - 1) <= limits::rate_rounding))
      file.refuse(fmt::format("`rate` is {} Hz, but the file states {} Hz", *options.rate, info.rate));
    for (Event& event : info.events) event.onset *= ratio;
    info.time_zero *= ratio;
    info.rate = *options.rate;
  }
  if (!(info.rate >= limits::lowest_rate && info.rate <= limits::highest_rate)) {
    file.refuse(fmt::format("the sampling rate is {} Hz; it must lie between {} and {} Hz", info.rate,
                            limits::lowest_rate, limits::highest_rate));
  }
}

void apply_time_zero(const ReadOptions& options, RecordingInfo& info) {
  if (!options.time_zero || *options.time_zero == info.time_zero) return;
  if (info.already_cut) {
    for (Event& event : info.events) event.onset = event.onset - info.time_zero + *options.time_zero;
  }
  info.time_zero = *options.time_zero;
}

ChannelKind kind_of(const RecordingInfo& info, std::size_t channel) {
  return info.kinds[channel] == ChannelKind::eeg ? guess_kind(info.channels[channel]) : info.kinds[channel];
}

// BioSemi's external electrodes, EXG1 to EXG8, beside a cap. Other amplifiers call their EEG channels EXG.
std::vector<std::size_t> external_electrodes(const RecordingInfo& info) {
  std::vector<std::size_t> externals;
  std::size_t others = 0;
  for (std::size_t channel = 0; channel < info.channels.size(); ++channel) {
    if (kind_of(info, channel) != ChannelKind::eeg) continue;
    const std::string key = Heading(info.channels[channel]).key;
    const std::size_t at = key.find("exg");
    if (at == std::string::npos) {
      ++others;
      continue;
    }
    if (at + 4 != key.size() || key.back() < '1' || key.back() > '8') return {};
    externals.push_back(channel);
  }
  if (others < externals.size() || info.format == "OpenBCI") externals.clear();
  return externals;
}

// The names are for every channel, or for the EEG channels alone.
void apply_names(const InputFile& file, const std::vector<std::string>& names, RecordingInfo& info) {
  if (names.empty()) return;
  std::vector<std::size_t> named;
  for (std::size_t channel = 0; channel < info.channels.size(); ++channel) {
    const ChannelKind kind = kind_of(info, channel);
    if (names.size() == info.channels.size() || kind == ChannelKind::eeg || kind == ChannelKind::bad)
      named.push_back(channel);
  }
  if (named.size() != names.size()) {
    for (const std::size_t channel : external_electrodes(info)) std::erase(named, channel);
  }
  if (named.size() != names.size()) {
    file.refuse(fmt::format("`channel_names` has {}, but the file has {}: {}", counted(names.size(), "name"),
                            counted(info.channels.size(), "channel"), listed(info.channels)));
  }
  for (std::size_t index = 0; index < names.size(); ++index) info.channels[named[index]] = names[index];
}

// The factor to microvolts.
double apply_unit(const InputFile& file, const std::string& unit, RecordingInfo& info) {
  if (unit.empty()) return 1;
  const auto gain = microvolts_in(unit);
  if (!gain) file.refuse(fmt::format("the unit {} is not V, mV, uV or nV", quoted_cell(unit)));
  if (!std::exchange(info.unit_stated, true)) return *gain;
  info.warnings.emplace_back("the file states its unit, so `unit` is not used");
  return 1;
}

std::size_t find_trigger(const InputFile& file, const std::string& name, const RecordingInfo& info) {
  auto found = std::ranges::find(info.channels, name);
  if (found == info.channels.end()) {
    found = std::ranges::find(info.channels, Heading(name).key,
                              [](const std::string& channel) { return Heading(channel).key; });
  }
  if (found != info.channels.end()) return static_cast<std::size_t>(found - info.channels.begin());
  file.refuse(fmt::format("there is no channel {} for `trigger`. {}", quoted_cell(name),
                          suggestion(name, info.channels, "The channels are")));
}

// The recording's own codes stay usable, but for a code that both have, the table decides.
void add_bids_events(std::vector<Event> events, RecordingInfo& info) {
  std::set<std::string> codes;
  for (const Event& event : events) codes.insert(by_value(event.code));
  for (const Event& event : info.events) {
    if (!event.code.empty() && !codes.contains(by_value(event.code))) events.push_back(event);
  }
  std::ranges::stable_sort(events, {}, &Event::onset);
  info.events = std::move(events);
}

void guess_trigger(OpenedRecording& opened, RecordingInfo& info) {
  std::vector<std::string> names;
  std::size_t trigger = 0;
  for (std::size_t channel = 0; channel < info.channels.size(); ++channel) {
    if (info.kinds[channel] != ChannelKind::trigger) continue;
    names.push_back(info.channels[channel]);
    trigger = channel;
  }
  if (names.size() > 1)
    info.warnings.push_back("several channels could hold events; name one with `trigger`: " + listed(names));
  if (names.size() != 1) return;
  info.events = trigger_events(*opened.recording, trigger, info.rate).value_or(std::vector<Event>());
  if (!info.events.empty()) opened.guessed_trigger = names[0];
}

void find_events(const InputFile& file, const ReadOptions& options, OpenedRecording& opened,
                 RecordingInfo& info) {
  if (!options.trigger.empty() && !opened.trigger_is_read) {
    const std::size_t channel = find_trigger(file, options.trigger, info);
    info.kinds[channel] = ChannelKind::trigger;
    auto events = trigger_events(*opened.recording, channel, info.rate);
    if (!events) file.refuse(fmt::format("the trigger channel has more than {} events", limits::events));
    info.events = std::move(*events);
  }
  if (!options.events.empty()) {
    const RecordingClock clock = info.format == "FIF raw"
                                     ? RecordingClock{fif_first_sample(file) / info.rate, true}
                                     : RecordingClock{opened.clock_start};
    info.events = read_events_file(options.events, options.event_column, clock, info);
    return;
  }
  if (!options.trigger.empty()) return;
  if (const auto table = find_bids_table(file.path(), "events.tsv"); !table.empty() && !info.already_cut) {
    add_bids_events(read_events_file(table, options.event_column, {opened.clock_start}, info), info);
  } else if (!options.event_column.empty()) {
    info.warnings.emplace_back(
        "there is no file of events, so `event_column` is not used; `trigger` names a column of the "
        "recording");
  }
  if (info.events.empty()) guess_trigger(opened, info);
}

}  // namespace

void complete(const InputFile& file, const ReadOptions& options, OpenedRecording& opened) {
  RecordingInfo info = opened.recording->info();
  apply_rate(file, options, info);
  apply_time_zero(options, info);
  info.kinds.resize(info.channels.size(), ChannelKind::eeg);
  if (const auto table = find_bids_table(file.path(), "channels.tsv"); !table.empty())
    apply_channels_table(table, info);
  if (!opened.names_are_read) apply_names(file, options.channel_names, info);
  for (std::size_t channel = 0; channel < info.channels.size(); ++channel)
    info.kinds[channel] = kind_of(info, channel);
  for (const std::size_t channel : external_electrodes(info)) info.kinds[channel] = ChannelKind::other;
  const double gain = apply_unit(file, options.unit, info);
  find_events(file, options, opened, info);
  opened.recording = std::make_unique<CompletedRecording>(std::move(opened.recording), std::move(info), gain);
}

}  // namespace eegsweep::io
