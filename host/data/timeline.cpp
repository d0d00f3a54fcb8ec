#include "host/data/timeline.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace eegsweep {
namespace {

// Pads each run of digits, so that run2 sorts before run10 and 04 equals 4.
std::string natural_key(const std::string& text) {
  constexpr std::size_t width = 24;
  std::string key;
  for (std::size_t index = 0; index < text.size();) {
    const std::size_t end = std::min(text.find_first_not_of("0123456789", index), text.size());
    if (end == index) {
      key += text[index++];
      continue;
    }
    key.append(width - std::min(width, end - index), '0').append(text, index, end - index);
    index = end;
  }
  return key;
}

std::string run_name(const SourceFile& file) {
  if (file.run.empty()) return file.recording.path.filename().string();
  return "run " + file.run + (file.session.empty() ? "" : " of session " + file.session);
}

}  // namespace

Timeline timeline_of(const Subject& subject) {
  // Subject and session, run, and path. Only pooled trials have several subjects.
  std::vector<std::tuple<std::string, std::string, std::string>> keys;
  for (const SourceFile& file : subject.files) {
    const std::string path = file.recording.path.lexically_normal().string();
    const std::string path_key = natural_key(path) + '\0' + path;
    keys.emplace_back(file.subject + '\0' + natural_key(file.session),
                      file.run.empty() ? path_key : natural_key(file.run), path_key);
  }
  const std::vector<std::size_t> zeros(subject.trials.size());
  Timeline timeline{zeros, {zeros}, {zeros}};
  std::iota(timeline.order.begin(), timeline.order.end(), 0);
  std::ranges::stable_sort(timeline.order, {}, [&](std::size_t index) {
    const Trial& trial = subject.trials[index];
    return std::tie(keys[trial.file], trial.segment, trial.onset);
  });

  const Trial* last = nullptr;
  for (const std::size_t index : timeline.order) {
    const Trial& trial = subject.trials[index];
    const SourceFile& file = subject.files[trial.file];
    const bool new_session =
        last == nullptr || std::get<0>(keys[last->file]) != std::get<0>(keys[trial.file]);
    const std::string owner = file.subject == subject.name ? "" : " of subject " + file.subject;
    if (new_session) {
      timeline.sessions.names.push_back(
          file.session.empty() && !owner.empty() ? "the session" + owner : "session " + file.session + owner);
    }
    if (new_session || std::get<1>(keys[last->file]) != std::get<1>(keys[trial.file]))
      timeline.runs.names.push_back(run_name(file) + owner);
    timeline.sessions.of_trial[index] = timeline.sessions.names.size() - 1;
    timeline.runs.of_trial[index] = timeline.runs.names.size() - 1;
    last = &trial;
  }
  return timeline;
}

}  // namespace eegsweep
