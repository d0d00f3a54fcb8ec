#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "host/data/prepare.hpp"
#include "host/signal/filter_design.hpp"
#include "host/signal/fir.hpp"
#include "host/support/text.hpp"
#include "kernels/cpu/wavelet.hpp"

namespace eegsweep {
namespace {

constexpr std::size_t most_fir_taps = 200'000;

class FilterCheck {
 public:
  FilterCheck(const Sweep& sweep, const Subject& subject, Names& warnings)
      : sweep_(sweep), subject_(subject), warnings_(warnings) {
    for (const Trial& trial : subject.trials) files_.insert(trial.file);
  }

  void run(const Preprocessing& preprocessing) {
    check_frequencies(preprocessing);
    check_trial_length(preprocessing);
    check_resampling(preprocessing);
    if (preprocessing.settings.text("design") == "fir") check_fir(preprocessing);
    if (preprocessing.settings["smooth"] > 0) check_smoothing(preprocessing);
    if (preprocessing.settings.text("denoise") != "none") check_denoising(preprocessing);
  }

 private:
  void check_frequencies(const Preprocessing& preprocessing);
  void check_trial_length(const Preprocessing& preprocessing) const;
  void check_resampling(const Preprocessing& preprocessing);
  void check_fir(const Preprocessing& preprocessing);
  void check_smoothing(const Preprocessing& preprocessing);
  void check_denoising(const Preprocessing& preprocessing);

  std::string slowest_file() const {
    const auto rate = [](const SourceFile& file) { return file.info.rate; };
    return fmt::format("{} ({} Hz sampling)",
                       std::ranges::find(subject_.files, subject_.rate, rate)->recording.path.string(),
                       subject_.rate);
  }
  InputError mistake(const std::string& message) const { return sweep_.band_where.mistake(message); }
  // Subjects and filters that are alike share one warning.
  void warn(const std::string& message) {
    const std::string warning = sweep_.band_where.note(message);
    if (std::ranges::count(warnings_, warning) == 0) warnings_.push_back(warning);
  }

  const Sweep& sweep_;
  const Subject& subject_;
  Names& warnings_;
  std::set<std::size_t> files_;  // those that hold trials
};

void FilterCheck::check_frequencies(const Preprocessing& preprocessing) {
  const BandPass& band = preprocessing.band;
  const double nyquist = subject_.rate / 2;
  if (const double notch = preprocessing.settings["notch"]; notch >= nyquist) {
    throw mistake(
        fmt::format("the notch at {} Hz reaches the Nyquist frequency of {}. Keep it below {} Hz, "
                    "or remove `notch`.",
                    notch, slowest_file(), nyquist));
  }
  if (band.high < nyquist) return;
  if (preprocessing.settings.text("design") != "fir" || band.low >= nyquist) {
    throw mistake(
        fmt::format("the band {}-{} Hz reaches the Nyquist frequency of {}. Keep its upper edge below {} Hz.",
                    band.low, band.high, slowest_file(), nyquist));
  }
  warn(
      fmt::format("at {} Hz sampling the band {}-{} Hz reaches the Nyquist frequency, so the FIR filter is "
                  "only a high-pass.",
                  subject_.rate, band.low, band.high));
}

void FilterCheck::check_trial_length(const Preprocessing& preprocessing) const {
  const auto refuse = [&](std::size_t samples, const std::string& complaint) {
    throw sweep_.span_where.mistake(fmt::format("a trial of subject {} has {}, {}", subject_.name,
                                                counted(samples, "sample"), complaint));
  };
  if (!filters_recordings(preprocessing)) {
    const int order = preprocessing.band.order;
    const std::size_t padding = kernels::filter_padding(static_cast<std::size_t>(order));
    if (preprocessing.settings.cells().contains("order") && subject_.samples <= padding) {
      refuse(subject_.samples,
             fmt::format("and a filter of order {} needs more than {}. Lengthen `span`, or lower `order`.",
                         order, padding));
    }
    if (preprocessing.settings["notch"] > 0 && subject_.samples <= kernels::filter_padding(1)) {
      refuse(subject_.samples,
             fmt::format("and the notch needs more than {}. Lengthen `span`.", kernels::filter_padding(1)));
    }
  }
  if (subject_.samples < 2)
    refuse(subject_.samples, fmt::format("at {} Hz, and needs at least 2. Lengthen `span`.", subject_.rate));
  if (const Sampling sampling = sampling_of(subject_, preprocessing); sampling.samples < 2) {
    throw mistake(fmt::format("at {} Hz a trial has {}, and needs at least 2. Raise `resample`.",
                              sampling.rate, counted(sampling.samples, "sample")));
  }
}

void FilterCheck::check_resampling(const Preprocessing& preprocessing) {
  for (const std::size_t index : files_) {
    const SourceFile& file = subject_.files[index];
    if (!is_causal(preprocessing) || file.info.rate == subject_.rate) continue;
    throw mistake(fmt::format(
        "{} ({} Hz sampling) would be resampled to the rate of {}, and that is not causal. Use files of one "
        "rate, or remove `causal`.",
        file.recording.path.string(), file.info.rate, slowest_file()));
  }
  const BandPass& band = preprocessing.band;
  const double target = preprocessing.settings["resample"];
  if (target > subject_.rate) {
    warn(fmt::format("`resample` only lowers a rate, so recordings at {} Hz are not brought to {} Hz.",
                     subject_.rate, target));
  }
  if (target == 0 || target >= subject_.rate || band.high <= target / 2) return;
  if (band.low >= target / 2) {
    throw mistake(fmt::format("resampling to {} Hz leaves nothing of the band {}-{} Hz. Raise `resample`.",
                              target, band.low, band.high));
  }
  warn(fmt::format("resampling to {} Hz cuts the band {}-{} Hz off at {} Hz.", target, band.low, band.high,
                   target / 2));
}

void FilterCheck::check_fir(const Preprocessing& preprocessing) {
  const BandPass& band = preprocessing.band;
  const std::string filter = fmt::format("the FIR filter for {}-{} Hz", band.low, band.high);
  const bool takes_recordings = filters_recordings(preprocessing);
  for (const std::size_t index : files_) {
    const io::RecordingInfo& info = subject_.files[index].info;
    const double rate = takes_recordings ? info.rate : subject_.rate;
    const std::size_t taps = fir_length(band, rate);
    const auto seconds = [&](std::size_t samples) { return static_cast<double>(samples) / rate; };
    if (taps > most_fir_taps) {
      throw mistake(fmt::format(
          "{} would have {} for {}, and the limit is {}. Move the edges away from 0 and {} Hz, or use "
          "\"butterworth\".",
          filter, counted(taps, "tap"), subject_.files[index].recording.path.string(),
          grouped_digits(most_fir_taps), rate / 2));
    }
    if (is_causal(preprocessing)) {
      warn(
          fmt::format("run forward only, {} delays the signals by {:.2g} s. Shift `span` by that, or use "
                      "\"butterworth\".",
                      filter, seconds(taps / 2)));
    }
    const std::size_t stretch = takes_recordings ? info.samples : subject_.samples;
    if (taps <= stretch) continue;
    const bool has_more = !takes_recordings && seconds(taps) * info.rate <= static_cast<double>(info.samples);
    warn(
        fmt::format("{} lasts {:.3g} s, longer than the {:.3g} s that it filters, so the ends distort all of "
                    "it. {}",
                    filter, seconds(taps), seconds(stretch),
                    has_more ? "Set `scope` to \"recording\"." : "An IIR design suits this better."));
  }
}

void FilterCheck::check_smoothing(const Preprocessing& preprocessing) {
  const double seconds = preprocessing.settings["smooth"];
  const std::size_t width = smoothing_samples(preprocessing, subject_.rate);
  if (width > subject_.samples) {
    throw mistake(
        fmt::format("a moving average of {} s is longer than the trial ({:g} s). `smooth` is in "
                    "seconds.",
                    seconds, subject_.seconds));
  }
  if (width == 0) {
    warn(fmt::format("a moving average of {} s has fewer than 2 samples at {} Hz, so it has no effect.",
                     seconds, subject_.rate));
  }
}

void FilterCheck::check_denoising(const Preprocessing& preprocessing) {
  const std::string name = preprocessing.settings.text("denoise");
  const std::size_t levels = preprocessing.settings.count("denoise_level");
  const std::size_t samples = sampling_of(subject_, preprocessing).samples;
  if ((kernels::cpu::wavelet_named(name).size() - 1) << levels <= samples) return;
  warn(
      fmt::format("at level {}, {} is longer than a trial of {}, so the ends affect every coefficient. Lower "
                  "`denoise_level`.",
                  levels, name, counted(samples, "sample")));
}

}  // namespace

void check_preprocessing(const Sweep& sweep, const Subject& subject, Names& warnings) {
  FilterCheck check(sweep, subject, warnings);
  for (const Preprocessing& preprocessing : sweep.filters) check.run(preprocessing);
}

}  // namespace eegsweep
