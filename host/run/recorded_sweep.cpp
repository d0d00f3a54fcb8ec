#include "host/run/recorded_sweep.hpp"

#include <algorithm>

#include "host/sweep/sweep_text.hpp"

namespace eegsweep {
namespace {

// The leading folders of a pattern that are those of a file, and so are plain text.
std::filesystem::path plain_folders(const std::filesystem::path& pattern, const RunRecord& run) {
  const std::filesystem::path folders = pattern.parent_path();
  std::filesystem::path longest;
  for (const FileRecord& file : run.files) {
    const std::filesystem::path path = file.path;
    std::filesystem::path shared;
    const auto end = std::mismatch(folders.begin(), folders.end(), path.begin(), path.end()).first;
    for (auto part = folders.begin(); part != end; ++part) shared /= *part;
    if (shared.native().size() > longest.native().size()) longest = shared;
  }
  return longest;
}

// A recorded pattern begins with its root, in which a brace or a star would now be taken for a wildcard.
void separate_root(const RunRecord& run, DataEntry& entry) {
  std::vector<std::string*> patterns;
  for (auto* pattern : {&entry.files, &entry.labels, &entry.events}) {
    if (!pattern->value.empty()) patterns.push_back(&pattern->value);
  }
  std::filesystem::path root = plain_folders(entry.files.value, run);
  for (const std::string* pattern : patterns) {
    while (root.has_relative_path() && !pattern->starts_with(root.string() + '/')) root = root.parent_path();
  }
  if (!root.has_relative_path()) return;
  entry.root = root;
  for (std::string* pattern : patterns) pattern->erase(0, root.native().size() + 1);
}

}  // namespace

Sweep sweep_of(const RunRecord& run) {
  const SweepText text{"the recorded sweep", run.sweep};
  Sweep sweep = parse_sweep({&text, 1});
  for (DataEntry& entry : sweep.data) separate_root(run, entry);
  return sweep;
}

}  // namespace eegsweep
