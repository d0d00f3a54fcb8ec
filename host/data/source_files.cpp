#include "host/data/source_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "host/data/file_pattern.hpp"
#include "host/data/notes.hpp"
#include "host/io/bids.hpp"
#include "host/io/folder.hpp"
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

void refuse_folders(const DataEntry& entry) {
  const std::string& pattern = entry.files.value;
  fs::path folder = entry.root / pattern;
  if (io::is_bids_root(folder)) return;
  if (std::error_code error; !fs::is_directory(folder, error)) {
    const auto inside = match_files(entry.root, {(fs::path(pattern) / "*").string(), entry.files.where});
    if (inside.empty()) return;
    folder = inside[0].path.parent_path();
  }
  throw entry.files.where.mistake(fmt::format("{} is a folder, and not the root of a BIDS tree. {}",
                                              folder.string(), io::advise_pattern(folder, pattern)));
}

std::vector<FileMatch> recordings_of(const DataEntry& entry) {
  std::vector<FileMatch> matches = match_files(entry.root, entry.files);
  if (matches.empty()) {
    refuse_folders(entry);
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

// `key` is the pattern's in the sweep file, and `noun` says what it finds.
fs::path side_file(const DataEntry& entry, const Located<std::string>& pattern, const FileMatch& recording,
                   std::string_view key, std::string_view noun) {
  if (pattern.value.empty()) return {};
  const std::vector<FileMatch> matches = match_files(entry.root, pattern, recording.placeholders);
  if (matches.size() == 1) return matches[0].path;
  throw pattern.where.mistake(fmt::format("{} needs one {}, but {} match {}. Check `{}`.",
                                          recording.path.string(), noun, matches.size(),
                                          (entry.root / pattern.value).string(), key));
}

std::string placeholder_or(const FileMatch& match, const std::string& name, const std::string& otherwise) {
  const auto found = match.placeholders.find(name);
  return found == match.placeholders.end() ? otherwise : found->second;
}

void take(Fingerprint& fingerprint) {
  std::error_code error;
  fingerprint.modified = fs::last_write_time(fingerprint.path, error);
  if (!error) fingerprint.bytes = fs::file_size(fingerprint.path, error);
  if (error) throw InputError(fingerprint.path, "cannot be read: " + error.message());
  fingerprint.hash = hash_file(fingerprint.path);
}

// A file without events is one trial, or one for each segment.
void give_code(const std::string& code, io::RecordingInfo& info) {
  if (info.events.empty()) {
    for (std::size_t segment = 0; segment < info.segments; ++segment)
      info.events.push_back({segment, info.time_zero});
  }
  for (io::Event& event : info.events) event.code = code;
}

// `code` is empty unless the file's path gives its label.
void read_header(SourceFile& file, const std::string& code) {
  take(file.recording);
  file.info = io::open_recording(file.recording.path, file.options)->info();
  for (const fs::path& path : file.info.companions) take(file.companions.emplace_back(Fingerprint{path}));
  if (!code.empty()) give_code(code, file.info);
  if (file.labels.path.empty()) return;
  take(file.labels);
  try {
    io::apply_label_file(file.labels.path, file.recording.path, file.info);
  } catch (const InputError& refusal) {
    throw with_warnings(refusal, reader_warnings({&file, 1}));
  }
}

}  // namespace

bool Fingerprint::still_holds() const {
  std::error_code error;
  if (fs::file_size(path, error) != bytes) return false;
  return fs::last_write_time(path, error) == modified || hash_file(path) == hash;
}

SourceFile open_source_file(const fs::path& path, const io::ReadOptions& options) {
  SourceFile file{.recording = {path}, .options = options};
  read_header(file, "");
  return file;
}

std::vector<SourceFile> open_source_files(const Sweep& sweep) {
  std::vector<SourceFile> files;
  Names codes;
  for (std::size_t index = 0; index < sweep.data.size(); ++index) {
    const DataEntry& entry = sweep.data[index];
    for (const FileMatch& match : recordings_of(entry)) {
      files.push_back({.entry = index,
                       .subject = placeholder_or(match, "subject", "all"),
                       .recording = {match.path},
                       .labels = {side_file(entry, entry.labels, match, "labels", "label file")},
                       .options = entry.options,
                       .session = placeholder_or(match, "session", ""),
                       .run = placeholder_or(match, "run", "")});
      files.back().options.events = side_file(entry, entry.events, match, "events", "file of events");
      codes.push_back(placeholder_or(match, "label", ""));
    }
  }
  parallel_for(files.size(), [&](std::size_t index) { read_header(files[index], codes[index]); });
  return files;
}

}  // namespace eegsweep
