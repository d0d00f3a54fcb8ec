#include "host/data/prepare.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/support/text.hpp"
#include "host/support/threads.hpp"
#include "kernels/cpu/filter.hpp"

namespace eegsweep {
namespace {

void check_filter(const Sweep& sweep, const Subject& subject, const BandPass& band) {
  if (band.high >= subject.rate / 2) {
    const auto slowest =
        std::ranges::find(subject.files, subject.rate, [](const SourceFile& file) { return file.info.rate; });
    throw sweep.band_where.mistake(fmt::format(
        "the band {}-{} Hz reaches the Nyquist frequency of {} ({} Hz sampling). Keep its upper edge below "
        "{} Hz.",
        band.low, band.high, slowest->recording.path.string(), subject.rate, subject.rate / 2));
  }
  const std::size_t padding = kernels::filter_padding(static_cast<std::size_t>(band.order));
  if (subject.samples <= padding) {
    throw sweep.span_where.mistake(
        fmt::format("a trial of subject {} has {}, and a filter of order {} needs more than {}. Lengthen "
                    "`span`, or lower `order`.",
                    subject.name, counted(subject.samples, "sample"), band.order, padding));
  }
}

}  // namespace

void check_preprocessing(const Sweep& sweep, const Subject& subject, Names& /*warnings*/) {
  for (const Preprocessing& preprocessing : sweep.filters) check_filter(sweep, subject, preprocessing.band);
}

Sampling sampling_of(const Subject& subject, const Preprocessing& preprocessing) {
  return {subject.rate, subject.samples, preprocessing.band.low, preprocessing.band.high};
}

std::string preparation_key(const Subject& /*subject*/, const Preprocessing& /*preprocessing*/) { return {}; }

std::size_t preparation_bytes(const Subject& /*subject*/, const Preprocessing& /*preprocessing*/) {
  return 0;
}

std::vector<kernels::Matrix> prepare_trials(const Subject& subject, const Preprocessing& preprocessing,
                                            const std::function<std::vector<kernels::Matrix>()>& unfiltered,
                                            StageTimes& times) {
  std::vector<kernels::Matrix> signals = unfiltered();
  const auto sections = design_elliptic(preprocessing.band, subject.rate);
  parallel_for(signals.size(), [&](std::size_t trial) {
    const auto timer = times.measure("filter");
    kernels::cpu::filter_and_centre(signals[trial], sections);
  });
  return signals;
}

}  // namespace eegsweep
