#include "host/data/pool_trials.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/data/pool.hpp"

namespace eegsweep {

Subject pool_trials(const Sweep& sweep, std::span<const Subject> subjects, Names& warnings) {
  if (sweep.cv.scheme == FoldScheme::subject) {
    throw sweep.cv.where.mistake(
        "`pool` makes one subject of all, so none can be left out. Remove it, or choose another `scheme`.");
  }
  Subject all = pool_subjects(sweep, subjects, warnings).trials;
  for (const Subject& subject : subjects) {
    for (const std::string& loss : subject.losses)
      all.losses.push_back(fmt::format("for subject {}, {}", subject.name, loss));
  }
  all.losses.resize(std::min<std::size_t>(all.losses.size(), 3));
  return all;
}

}  // namespace eegsweep
