#include "host/data/read_file.hpp"

#include <algorithm>

namespace eegsweep {
namespace {

void require_unchanged(const SourceFile& file) {
  const auto check = [](const Fingerprint& part) {
    if (part.still_holds()) return;
    throw InputError(part.path, "changed while the sweep was running. Run the command again.");
  };
  check(file.recording);
  std::ranges::for_each(file.companions, check);
}

}  // namespace

void read_file(const Subject& subject, std::size_t file,
               const std::function<void(std::span<const Trial>, const ReadSamples&)>& visit) {
  const std::span own(std::ranges::lower_bound(subject.trials, file, {}, &Trial::file),
                      std::ranges::upper_bound(subject.trials, file, {}, &Trial::file));
  if (own.empty()) return;
  const SourceFile& source = subject.files[file];
  require_unchanged(source);
  const auto recording = io::open_recording(source.recording.path, source.options);
  visit(own, [&](std::size_t segment, std::size_t first, std::size_t count,
                 std::span<const std::size_t> channels) {
    kernels::Matrix signals = recording->read(segment, first, count, channels);
    for (std::size_t row = 0; source.gain != 1 && row < signals.rows(); ++row) {
      for (double& sample : signals.row(row)) sample *= source.gain;
    }
    return signals;
  });
  require_unchanged(source);
}

}  // namespace eegsweep
