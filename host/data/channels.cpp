#include "host/data/channels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "host/signal/filter_design.hpp"
#include "host/support/text.hpp"

namespace eegsweep {
namespace {

// One channel's index in each of a subject's files.
using Places = std::vector<std::size_t>;

std::string reason_for(io::ChannelKind kind) {
  using enum io::ChannelKind;
  static const std::map<io::ChannelKind, std::string> reasons = {
      {eeg, ""},          {eog, "EOG"},          {ecg, "ECG"}, {emg, "EMG"}, {trigger, "trigger or status"},
      {other, "not EEG"}, {bad, "marked as bad"}};
  return reasons.at(kind);
}

class ChannelFinder {
 public:
  ChannelFinder(const Sweep& sweep, const Subject& subject) : sweep_(sweep), subject_(subject) {
    for (const SourceFile& file : subject.files) files_.emplace_back(file.info.channels);
  }

  const std::string& name(const Places& channel) const { return files_[0].names()[channel[0]]; }
  // "EOG1, EOG2 (EOG); Status (trigger or status)"
  std::string left_out() const;
  const Names& bad_in_use() const { return bad_in_use_; }

  std::vector<Places> all();
  std::vector<Places> named(const Subset& subset);

 private:
  bool is_excluded(const std::string& name, const ChannelNames& file) const;
  std::string why_unfit(const Places& channel) const;
  Places in_every_file(std::size_t channel) const;
  std::size_t locate(const std::string& name, std::size_t file, const Subset& subset) const;

  const Sweep& sweep_;
  const Subject& subject_;
  std::vector<ChannelNames> files_;
  std::map<std::string, Names> left_out_;  // by reason
  Names bad_in_use_;
};

void add_once(const std::string& name, Names& names) {
  if (std::ranges::count(names, name) == 0) names.push_back(name);
}

std::string ChannelFinder::left_out() const {
  std::string text;
  for (const auto& [reason, names] : left_out_)
    text += fmt::format("{}{} ({})", text.empty() ? "" : "; ", listed(names, 128), reason);
  return text;
}

bool ChannelFinder::is_excluded(const std::string& name, const ChannelNames& file) const {
  return std::ranges::any_of(sweep_.excluded.value, [&](const std::string& excluded) {
    const Places own = file.matches(name);
    return own.empty() ? electrode_key(name) == electrode_key(excluded)
                       : std::ranges::includes(file.matches(excluded), own);
  });
}

// Empty for a good EEG channel.
std::string ChannelFinder::why_unfit(const Places& channel) const {
  for (std::size_t file = 0; file < files_.size(); ++file) {
    const auto& kinds = subject_.files[file].info.kinds;
    if (!kinds.empty() && kinds[channel[file]] != io::ChannelKind::eeg)
      return reason_for(kinds[channel[file]]);
  }
  return "";
}

// For a channel of the first file; empty if another lacks it. A match must hold both ways, or T3 and T7 of
// one file could both be taken for the T7 of another.
Places ChannelFinder::in_every_file(std::size_t channel) const {
  Places places;
  for (const ChannelNames& file : files_) {
    const auto place = file.names() == files_[0].names() ? channel : file.find(files_[0].names()[channel]);
    if (!place || files_[0].find(file.names()[*place]) != channel) return {};
    places.push_back(*place);
  }
  return places;
}

std::vector<Places> ChannelFinder::all() {
  const std::string missing = "not in every file";
  std::vector<Places> channels;
  for (std::size_t channel = 0; channel < files_[0].names().size(); ++channel) {
    const std::string& name = files_[0].names()[channel];
    if (is_excluded(name, files_[0])) continue;
    Places places = in_every_file(channel);
    const std::string reason = places.empty() ? missing : why_unfit(places);
    if (reason.empty()) {
      channels.push_back(std::move(places));
    } else {
      left_out_[reason].push_back(name);
    }
  }
  for (const ChannelNames& file : files_) {
    if (file.names() == files_[0].names()) continue;
    for (const std::string& name : file.names()) {
      if (files_[0].matches(name).empty() && !is_excluded(name, file)) add_once(name, left_out_[missing]);
    }
  }
  return channels;
}

std::size_t ChannelFinder::locate(const std::string& name, std::size_t file, const Subset& subset) const {
  const Places places = files_[file].matches(name);
  if (places.size() == 1) return places[0];
  const std::string problem = fmt::format("subset {} needs the channel {}, but {} has", subset.name, name,
                                          subject_.files[file].recording.path.string());
  if (places.empty()) {
    throw subset.where.mistake(
        fmt::format("{} only: {}. Choose from these with [channels.custom], list it in `exclude`, or rename "
                    "them with `channel_names`.",
                    problem, listed(files_[file].names(), 512)));
  }
  Names candidates;
  for (const std::size_t place : places) candidates.push_back(files_[file].names()[place]);
  throw subset.where.mistake(
      fmt::format("{} {} of that name: {}. Choose one with [channels.custom], or list it in `exclude`.",
                  problem, places.size(), listed(candidates)));
}

std::vector<Places> ChannelFinder::named(const Subset& subset) {
  std::vector<Places> channels;
  for (const std::string& name : subset.channels) {
    if (is_excluded(name, files_[0])) continue;
    Places& places = channels.emplace_back();
    for (std::size_t file = 0; file < files_.size(); ++file) places.push_back(locate(name, file, subset));
    if (why_unfit(places) == reason_for(io::ChannelKind::bad)) add_once(name, bad_in_use_);
  }
  return channels;
}

// Whether its EEG channels are known only by their places. Numbers with holes are names, except in a table,
// where other columns make the holes.
bool is_unnamed(const SourceFile& file) {
  if (!file.options.channel_names.empty()) return false;
  const ChannelNames channels(file.info.channels);
  const bool is_table = file.info.format == "CSV" || file.info.format == "TSV";
  const auto first = parse_number(channels.names()[0]);
  for (std::size_t channel = 0; channel < channels.names().size(); ++channel) {
    if (!file.info.kinds.empty() && file.info.kinds[channel] != io::ChannelKind::eeg) continue;
    const auto number = parse_number(channels.names()[channel]);
    if (!number || (!is_table && *number != first.value_or(0) + static_cast<double>(channel))) return false;
  }
  return true;
}

// Nothing tells which channel the shorter of two such files lacks.
void check_unnamed_channels(const Sweep& sweep, const Subject& subject) {
  const SourceFile* first = nullptr;
  for (const SourceFile& file : subject.files) {
    if (!is_unnamed(file)) continue;
    if (first == nullptr) first = &file;
    if (ChannelNames(file.info.channels).names() == ChannelNames(first->info.channels).names()) continue;
    throw sweep.data[file.entry].files.where.mistake(
        fmt::format("channels without names cannot be paired: {} has {} ({}), and {} has {} ({}). Give each "
                    "layout its own "
                    "[[data]] entry with `channel_names`.",
                    first->recording.path.string(), counted(first->info.channels.size(), "channel"),
                    listed(first->info.channels, 3), file.recording.path.string(), file.info.channels.size(),
                    listed(file.info.channels, 3)));
  }
}

std::vector<Places> reference_channels(const Sweep& sweep, const Subject& subject, Names& notes) {
  ChannelFinder finder(sweep, subject);
  std::vector<Places> channels = finder.all();
  if (!finder.left_out().empty())
    notes.push_back(fmt::format("the average reference leaves out {}.", finder.left_out()));
  if (channels.size() >= 2) return channels;
  throw sweep.band_where.mistake(
      fmt::format("subject {} has {} in all its files, and an average reference needs at least 2. Remove "
                  "`reference`.",
                  subject.name, counted(channels.size(), "good EEG channel")));
}

}  // namespace

void check_excluded_channels(const Sweep& sweep, std::span<const SourceFile> files) {
  // A subset's channel may be excluded because the recordings lack it.
  std::set<std::string> in_subsets;
  for (const Subset& subset : sweep.subsets) {
    for (const std::string& name : subset.channels) in_subsets.insert(electrode_key(name));
  }
  for (const std::string& name : sweep.excluded.value) {
    const auto has_it = [&](const SourceFile& file) {
      return !ChannelNames(file.info.channels).matches(name).empty();
    };
    if (in_subsets.contains(electrode_key(name)) || std::ranges::any_of(files, has_it)) continue;
    throw sweep.excluded.where.mistake(
        fmt::format("no file has the excluded channel {}. {}", name,
                    suggestion(name, ChannelNames(files[0].info.channels).names(), "The channels are")));
  }
}

void find_channels(const Sweep& sweep, Subject& subject, Names& notes) {
  check_unnamed_channels(sweep, subject);
  ChannelFinder finder(sweep, subject);
  std::map<Places, std::size_t> positions;
  subject.file_channels.resize(subject.files.size());
  const auto enlist = [&](const std::vector<Places>& channels) {
    std::vector<std::size_t> members;
    for (const Places& channel : channels) {
      const auto [entry, is_new] = positions.emplace(channel, positions.size());
      if (std::ranges::count(members, entry->second) == 0) members.push_back(entry->second);
      if (!is_new) continue;
      subject.channels.push_back(finder.name(channel));
      for (std::size_t file = 0; file < channel.size(); ++file)
        subject.file_channels[file].push_back(channel[file]);
    }
    return members;
  };
  for (const Subset& subset : sweep.subsets) {
    const auto& members =
        subject.subsets.emplace_back(enlist(subset.channels.empty() ? finder.all() : finder.named(subset)));
    if (members.size() >= 2) continue;
    const bool explains = subset.channels.empty() && !finder.left_out().empty();
    throw subset.where.mistake(fmt::format(
        "subset {} has {} for subject {}, and CSP needs at least 2.{}", subset.name,
        counted(members.size(), "channel"), subject.name,
        explains
            ? fmt::format(" It leaves out {}. Choose channels with [channels.custom].", finder.left_out())
            : ""));
  }
  if (!finder.left_out().empty())
    notes.push_back(fmt::format("subset all leaves out {}.", finder.left_out()));
  if (std::ranges::any_of(sweep.filters, has_average_reference))
    subject.reference = enlist(reference_channels(sweep, subject, notes));
  if (!finder.bad_in_use().empty()) {
    notes.push_back(
        fmt::format("channels marked as bad are used where a subset names them: {}. `exclude` leaves "
                    "them out.",
                    listed(finder.bad_in_use())));
  }
}

void remove_unused_channels(Subject& subject) {
  std::map<std::size_t, std::size_t> renumbered;
  std::vector<std::size_t> kept;
  const auto renumber = [&](std::vector<std::size_t>& members) {
    for (std::size_t& member : members) {
      const auto [entry, is_new] = renumbered.emplace(member, kept.size());
      if (is_new) kept.push_back(member);
      member = entry->second;
    }
  };
  std::ranges::for_each(subject.subsets, renumber);
  renumber(subject.reference);
  const auto select = [&](auto& items) {
    const auto before = std::exchange(items, {});
    for (const std::size_t channel : kept) items.push_back(before[channel]);
  };
  select(subject.channels);
  std::ranges::for_each(subject.file_channels, select);
}

}  // namespace eegsweep
