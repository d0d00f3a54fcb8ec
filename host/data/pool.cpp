#include "host/data/pool.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <map>
#include <set>

#include "host/data/channel_names.hpp"
#include "host/data/prepare.hpp"
#include "host/support/text.hpp"

namespace eegsweep {
namespace {

// One channel's index among those of each subject.
using Places = std::vector<std::size_t>;

// Gives one subset of a subject, or its reference.
using Members = std::function<const std::vector<std::size_t>&(const Subject&)>;

// In the first subject's order. The others are added to `lacking`.
std::vector<Places> common_channels(std::span<const Subject> subjects, const Members& members_of,
                                    std::set<std::string>& lacking) {
  std::vector<ChannelNames> names;
  for (const Subject& subject : subjects) {
    Names own;
    for (const std::size_t channel : members_of(subject)) own.push_back(subject.channels[channel]);
    names.emplace_back(own);
  }
  std::vector<Places> common;
  std::set<std::string> kept;
  for (std::size_t channel = 0; channel < names[0].names().size(); ++channel) {
    Places places;
    for (std::size_t subject = 0; subject < subjects.size(); ++subject) {
      const auto place = names[subject].find(names[0].names()[channel]);
      if (place && names[0].find(names[subject].names()[*place]) == channel)
        places.push_back(members_of(subjects[subject])[*place]);
    }
    if (places.size() < subjects.size()) continue;
    common.push_back(std::move(places));
    kept.insert(electrode_key(names[0].names()[channel]));
  }
  for (const ChannelNames& own : names) {
    for (const std::string& name : own.names()) {
      if (kept.insert(electrode_key(name)).second) lacking.insert(name);
    }
  }
  return common;
}

std::vector<Places> pool_channels(const Sweep& sweep, std::span<const Subject> subjects, Subject& pool,
                                  Names& warnings) {
  std::vector<Places> channels;
  std::map<Places, std::size_t> positions;
  std::set<std::string> lacking;
  const auto enlist = [&](const Members& members_of, const std::string& whole) {
    std::vector<std::size_t> members;
    for (const Places& channel : common_channels(subjects, members_of, lacking)) {
      const auto [entry, is_new] = positions.emplace(channel, channels.size());
      members.push_back(entry->second);
      if (!is_new) continue;
      channels.push_back(channel);
      pool.channels.push_back(subjects[0].channels[channel[0]]);
    }
    if (members.size() >= 2) return members;
    const Location& where = sweep.pools_trials ? sweep.span_where : sweep.cv.where;
    throw where.mistake(fmt::format(
        "the subjects share {} of {}, and training on other subjects needs at least 2. Give them the "
        "same names with `channel_names`, or leave out those with another montage.",
        counted(members.size(), "channel"), whole));
  };
  for (std::size_t subset = 0; subset < sweep.subsets.size(); ++subset) {
    pool.subsets.push_back(enlist(
        [&](const Subject& subject) -> auto& { return subject.subsets[subset]; },
        "subset " + sweep.subsets[subset].name));
  }
  if (!subjects[0].reference.empty()) pool.reference = enlist(&Subject::reference, "the average reference");
  if (!lacking.empty()) {
    warnings.push_back(fmt::format("left out for every subject the channels that some lack: {}.",
                                   listed(Names(lacking.begin(), lacking.end()), 128)));
  }
  return channels;
}

}  // namespace

Pool pool_subjects(const Sweep& sweep, std::span<const Subject> subjects, Names& warnings) {
  const Subject& slowest = *std::ranges::min_element(subjects, {}, &Subject::rate);
  Pool pool{{.name = "all", .rate = slowest.rate, .samples = slowest.samples, .seconds = slowest.seconds}};
  if (std::ranges::max_element(subjects, {}, &Subject::rate)->rate != slowest.rate) {
    warnings.push_back(
        fmt::format("the subjects differ in rate, so all are resampled to the {} Hz of subject {}.",
                    slowest.rate, slowest.name));
  }
  const std::vector<Places> channels = pool_channels(sweep, subjects, pool.trials, warnings);
  for (std::size_t index = 0; index < subjects.size(); ++index) {
    const Subject& subject = subjects[index];
    pool.subjects.names.push_back("subject " + subject.name);
    for (Trial trial : subject.trials) {
      trial.file += pool.trials.files.size();
      pool.trials.trials.push_back(trial);
      pool.subjects.of_trial.push_back(index);
    }
    pool.trials.files.insert(pool.trials.files.end(), subject.files.begin(), subject.files.end());
    for (const auto& own : subject.file_channels) {
      auto& places = pool.trials.file_channels.emplace_back();
      for (const Places& channel : channels) places.push_back(own[channel[index]]);
    }
  }
  check_preprocessing(sweep, pool.trials, warnings);
  return pool;
}

}  // namespace eegsweep
