#include "host/model/reading.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "host/data/channel_names.hpp"
#include "host/io/limits.hpp"

namespace eegsweep::model {
namespace {

using io::ReadOptions;

// The keys that say where in a file things are.
ReadOptions with_layout(ReadOptions given, const ReadOptions& stored) {
  if (!given.time_zero) given.time_zero = stored.time_zero;
  if (given.axes.empty()) given.axes = stored.axes;
  for (const auto member :
       {&ReadOptions::variable, &ReadOptions::labels_variable, &ReadOptions::onsets_variable,
        &ReadOptions::trigger, &ReadOptions::event_column}) {
    if ((given.*member).empty()) given.*member = stored.*member;
  }
  return given;
}

std::optional<io::RecordingInfo> info_if_readable(const std::filesystem::path& file,
                                                  const ReadOptions& options) try {
  return io::open_recording(file, options)->info();
} catch (const InputError&) {
  return std::nullopt;
}

// Each with more of what a file may state itself.
std::vector<ReadOptions> attempts_of(const ReadOptions& given, const ReadOptions& stored) {
  std::vector<ReadOptions> attempts = {with_layout(given, stored)};
  if (!given.rate && stored.rate) attempts.emplace_back(ReadOptions(attempts[0])).rate = stored.rate;
  if (!given.channel_names.empty() || stored.channel_names.empty()) return attempts;
  for (std::size_t index = 0, count = attempts.size(); index < count; ++index)
    attempts.emplace_back(ReadOptions(attempts[index])).channel_names = stored.channel_names;
  return attempts;
}

}  // namespace

ReadOptions reading_options(const Model::State& model, const std::filesystem::path& file,
                            const ReadOptions& given, Names& warnings) {
  const ReadOptions& stored = model.sweep.data[0].options;
  std::optional<ReadOptions> lacking_channels;
  for (ReadOptions& options : attempts_of(given, stored)) {
    const auto info = info_if_readable(file, options);
    if (!info || info->format != model.contents.format) continue;
    if (options.unit.empty() && !info->unit_stated) options.unit = stored.unit;
    if (!options.rate && stored.rate && std::abs(info->rate / *stored.rate - 1) <= io::limits::rate_rounding)
      options.rate = stored.rate;
    const ChannelNames names(info->channels);
    if (!std::ranges::all_of(model.contents.channels,
                             [&](const std::string& name) { return names.find(name).has_value(); })) {
      if (!lacking_channels) lacking_channels = options;
      continue;
    }
    if (lacking_channels)
      warnings.push_back(file.string() +
                         ": its channels are named by their order, as `channel_names` did in the sweep.");
    return options;
  }
  return lacking_channels.value_or(given);
}

}  // namespace eegsweep::model
