// A marker is  Mk<n>=<type>,<description>,<position from 1>,<length>,<channel>.

#include "host/io/brainvision_markers.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/io/brainvision_text.hpp"
#include "host/io/fields.hpp"
#include "host/io/limits.hpp"

namespace eegsweep::io {

void read_brainvision_markers(const std::filesystem::path& path, RecordingInfo& info) {
  const InputFile file(path);
  std::size_t malformed = 0, outside = 0;
  bool has_entries = false;
  read_entries(file, [&](const std::string& section, const std::string& key, std::string_view value) {
    has_entries = true;
    if (section != "marker infos" || !key.starts_with("mk")) return;
    const std::vector<std::string> fields = entry_fields(value, 3);
    const auto position = field_number(fields[2]);
    // Without a comma after it, the position may have been cut short.
    if (!position || *position < 0 || std::ranges::count(value, ',') < 3) {
      ++malformed;
    } else if (*position > static_cast<double>(info.samples)) {
      ++outside;
    } else if (fields[0] == "New Segment") {
      if (*position > 1) info.pauses.push_back(static_cast<std::size_t>(*position - 1));
    } else if (info.events.size() == limits::events) {
      file.refuse(fmt::format("the file holds more than the limit of {} events", limits::events));
    } else {
      info.events.push_back({.onset = (*position - 1) / info.rate, .code = fields[0] + "/" + fields[1]});
    }
  });
  if (!has_entries) file.refuse("is not a BrainVision marker file");
  std::ranges::stable_sort(info.events, {}, &Event::onset);
  const auto warn = [&](std::string_view message, std::size_t count) {
    if (count > 0) info.warnings.push_back(fmt::format("{}: {}", message, count));
  };
  warn("malformed or truncated markers are left out", malformed);
  warn("markers past the end of the signals are left out", outside);
  warn("pauses (\"New Segment\") are closed up, so a trial across one joins two stretches",
       info.pauses.size());
}

}  // namespace eegsweep::io
