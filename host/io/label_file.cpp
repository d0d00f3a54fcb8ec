#include <fmt/format.h>

#include <utility>

#include "host/io/fields.hpp"
#include "host/io/mat_file.hpp"
#include "host/io/recording.hpp"
#include "host/support/encoding.hpp"

namespace eegsweep::io {

void apply_label_file(const std::filesystem::path& labels, const std::filesystem::path& recording,
                      RecordingInfo& info) {
  const InputFile file(labels);
  const std::vector<double> values = MatFile(file).numbers("true_y");
  if (values.size() != info.events.size()) {
    file.refuse(fmt::format("true_y has {} labels, but {} has {} cues", values.size(), recording.string(),
                            info.events.size()));
  }
  std::vector<Event> events = info.events;
  for (std::size_t cue = 0; cue < events.size(); ++cue) {
    const std::string code = numeric_code(values[cue]);
    if (events[cue].code.empty()) events[cue].code = code;
    if (!code.empty() && code != events[cue].code) {
      file.refuse(
          fmt::format("true_y gives cue {} the label {}, but {} gives it {}; is this another "
                      "subject's label file?",
                      cue + 1, code, recording.string(), printable(events[cue].code)));
    }
  }
  info.events = std::move(events);
}

}  // namespace eegsweep::io
