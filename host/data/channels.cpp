#include "host/data/channels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "host/support/text.hpp"

namespace eegsweep {
namespace {

std::string unpadded(std::string_view name) {
  const std::size_t first = name.find_first_not_of(". ");
  return first == std::string_view::npos
             ? ""
             : std::string(name.substr(first, name.find_last_not_of(". ") - first + 1));
}

Names each(const Names& names, std::string (*change)(std::string_view)) {
  Names changed(names.size());
  std::ranges::transform(names, changed.begin(), change);
  return changed;
}

std::size_t locate(const SourceFile& file, const Names& keys, const std::string& name, const Subset& subset) {
  const std::string key = channel_key(name);
  const auto count = std::ranges::count(keys, key);
  if (count == 1) return static_cast<std::size_t>(std::ranges::find(keys, key) - keys.begin());
  const std::string problem = fmt::format("subset {} needs the channel {}, but {} has", subset.name, name,
                                          file.recording.path.string());
  if (count > 1)
    throw subset.where.mistake(fmt::format("{} {} of that name. List it in `exclude`.", problem, count));
  throw subset.where.mistake(
      fmt::format("{} only: {}. Choose from these with [channels.custom], or list it in `exclude`.", problem,
                  listed(each(file.info.channels, unpadded), 128)));
}

}  // namespace

std::string channel_key(std::string_view name) { return lower_case(unpadded(name)); }

void check_excluded_channels(const Sweep& sweep, std::span<const SourceFile> files) {
  // A subset's channel may be excluded because the recordings lack it.
  std::set<std::string> known;
  for (const Subset& subset : sweep.subsets)
    std::ranges::copy(each(subset.channels, channel_key), std::inserter(known, known.end()));
  for (const SourceFile& file : files)
    std::ranges::copy(each(file.info.channels, channel_key), std::inserter(known, known.end()));
  for (const std::string& name : sweep.excluded.value) {
    if (known.contains(channel_key(name))) continue;
    throw sweep.excluded.where.mistake(
        fmt::format("no file has the excluded channel {}. {}", name,
                    suggestion(name, each(files[0].info.channels, unpadded), "The channels are")));
  }
}

void find_channels(const Sweep& sweep, Subject& subject, Names& warnings) {
  const Names excluded = each(sweep.excluded.value, channel_key);
  std::vector<Names> file_keys;
  file_keys.reserve(subject.files.size());
  for (const SourceFile& file : subject.files) file_keys.push_back(each(file.info.channels, channel_key));
  subject.file_channels.resize(subject.files.size());

  Names used;
  for (const Subset& subset : sweep.subsets) {
    auto& members = subject.subsets.emplace_back();
    for (const std::string& name :
         subset.channels.empty() ? each(subject.files[0].info.channels, unpadded) : subset.channels) {
      const std::string key = channel_key(name);
      if (std::ranges::count(excluded, key) != 0) continue;
      const auto position = static_cast<std::size_t>(std::ranges::find(used, key) - used.begin());
      if (std::ranges::count(members, position) == 0) members.push_back(position);
      if (position < used.size()) continue;
      used.push_back(key);
      subject.channels.push_back(name);
      for (std::size_t file = 0; file < subject.files.size(); ++file) {
        subject.file_channels[file].push_back(locate(subject.files[file], file_keys[file], name, subset));
      }
    }
    if (members.size() < 2) {
      throw subset.where.mistake(fmt::format("subset {} has {} for subject {}, and CSP needs at least 2.",
                                             subset.name, counted(members.size(), "channel"), subject.name));
    }
  }

  const bool uses_all =
      std::ranges::any_of(sweep.subsets, [](const Subset& subset) { return subset.channels.empty(); });
  for (const SourceFile& file : subject.files) {
    if (!uses_all || file.info.channels.size() <= subject.files[0].info.channels.size()) continue;
    warnings.push_back(fmt::format("{}: has more channels than {}, whose channels make the subset all.",
                                   file.recording.path.string(),
                                   subject.files[0].recording.path.filename().string()));
  }
}

}  // namespace eegsweep
