#include "host/data/source_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "host/data/file_pattern.hpp"
#include "host/support/hash.hpp"
#include "host/support/text.hpp"
#include "host/support/threads.hpp"

namespace eegsweep {
namespace {

namespace fs = std::filesystem;

void keep_only(const std::string& placeholder, const Located<Names>& wanted,
               std::vector<FileMatch>& matches) {
  std::set<std::string> present;
  for (const FileMatch& match : matches) present.insert(match.placeholders.at(placeholder));
  std::set<std::string> kept;
  for (const std::string& name : wanted.value) {
    kept.insert(by_value(name));
    if (std::ranges::count(present, by_value(name), by_value) != 0) continue;
    throw wanted.where.mistake(fmt::format("no file has the {} \"{}\". The files have: {}.", placeholder,
                                           name, listed(Names(present.begin(), present.end()))));
  }
  std::erase_if(matches, [&](const FileMatch& match) {
    return !kept.contains(by_value(match.placeholders.at(placeholder)));
  });
}

std::vector<FileMatch> recordings_of(const DataEntry& entry) {
  std::vector<FileMatch> matches = match_files(entry.root, entry.files);
  if (matches.empty()) {
    const bool has_backslash = entry.files.value.find('\\') != std::string::npos;
    throw entry.files.where.mistake(fmt::format(
        "no file matches {}. {}", (entry.root / entry.files.value).string(),
        has_backslash ? "Write / between folders." : "Check `files`, or give the folder with --data-root."));
  }
  for (const std::string placeholder : {"subject", "session", "run"}) {
    if (entry.keep.contains(placeholder)) keep_only(placeholder, entry.keep.at(placeholder), matches);
  }
  return matches;
}

fs::path label_file_of(const DataEntry& entry, const FileMatch& recording) {
  if (entry.labels.value.empty()) return {};
  const std::vector<FileMatch> matches = match_files(entry.root, entry.labels, recording.placeholders);
  if (matches.size() == 1) return matches[0].path;
  throw entry.labels.where.mistake(fmt::format("{} needs one label file, but {} match {}. Check `labels`.",
                                               recording.path.string(), matches.size(),
                                               (entry.root / entry.labels.value).string()));
}

void take(Fingerprint& fingerprint) {
  std::error_code error;
  fingerprint.modified = fs::last_write_time(fingerprint.path, error);
  if (!error) fingerprint.bytes = fs::file_size(fingerprint.path, error);
  if (error) throw InputError(fingerprint.path, "cannot be read: " + error.message());
  fingerprint.hash = hash_file(fingerprint.path);
}

}  // namespace

bool Fingerprint::still_holds() const {
  std::error_code error;
  if (fs::file_size(path, error) != bytes) return false;
  return fs::last_write_time(path, error) == modified || hash_file(path) == hash;
}

std::vector<SourceFile> open_source_files(const Sweep& sweep) {
  std::vector<SourceFile> files;
  for (std::size_t entry = 0; entry < sweep.data.size(); ++entry) {
    for (const FileMatch& match : recordings_of(sweep.data[entry])) {
      const auto subject = match.placeholders.find("subject");
      files.push_back({.entry = entry,
                       .subject = subject == match.placeholders.end() ? "all" : subject->second,
                       .recording = {match.path},
                       .labels = {label_file_of(sweep.data[entry], match)}});
    }
  }
  parallel_for(files.size(), [&](std::size_t index) {
    SourceFile& file = files[index];
    take(file.recording);
    file.info = io::open_recording(file.recording.path)->info();
    if (file.labels.path.empty()) return;
    take(file.labels);
    io::apply_label_file(file.labels.path, file.recording.path, file.info);
  });
  return files;
}

}  // namespace eegsweep
