#include "host/plan/study.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/data/notes.hpp"
#include "host/data/pool_trials.hpp"
#include "host/data/prepare.hpp"
#include "host/data/survey.hpp"
#include "host/features/feature_kind.hpp"
#include "host/plan/designs.hpp"
#include "host/plan/fold_checks.hpp"
#include "host/support/text.hpp"
#include "host/support/threads.hpp"

namespace eegsweep {
namespace {

void check_scheme(const Sweep& sweep, const Sampling& sampling, const WindowScheme& scheme) {
  if (scheme.is_control()) return;
  const auto size = static_cast<std::size_t>(to_samples(scheme.size, sampling.rate));
  if (size > sampling.samples) {
    throw sweep.size_where.mistake(fmt::format(
        "a window of {} s is longer than the trial ({:g} s). Use a smaller `size`, or a longer `span`.",
        scheme.size, sweep.end - sweep.start));
  }
  if (size < 2 && scheme.is_parts) {
    throw sweep.size_where.mistake(
        fmt::format("each of {} parts has fewer than 2 samples at {} Hz. Use fewer `parts`.", scheme.count,
                    sampling.rate));
  }
  if (size < 2) {
    throw sweep.size_where.mistake(
        fmt::format("a window of {} s has fewer than 2 samples at {} Hz. Use a larger `size`.", scheme.size,
                    sampling.rate));
  }
  if (scheme.increment * sampling.rate < 1 - 1e-9) {
    if (scheme.count > 0) {
      throw sweep.increment_where.mistake(
          fmt::format("{} windows of {} s are less than one sample apart at {} Hz. Lower `count`, or `size`.",
                      scheme.count, scheme.size, sampling.rate));
    }
    throw sweep.increment_where.mistake(
        fmt::format("an increment of {} s is less than one sample at {} Hz. Use at least {} s.",
                    scheme.increment, sampling.rate, 1 / sampling.rate));
  }
}

void check_features(const Sweep& sweep, const Subject& subject, const WindowShape& shape) {
  for (const Settings& features : sweep.features) {
    const FeatureKind& kind = kind_of(features);
    const std::string objection = kind.objection != nullptr ? kind.objection(shape, features) : "";
    if (!objection.empty())
      throw sweep.features_where.mistake(fmt::format("for subject {}, {}", subject.name, objection));
  }
}

void check_windows(const Sweep& sweep, const Subject& subject) {
  const std::size_t channels = std::ranges::min(subject.subsets, {}, &std::vector<std::size_t>::size).size();
  for (const Preprocessing& preprocessing : sweep.filters) {
    const Sampling sampling = sampling_of(subject, preprocessing);
    for (const WindowScheme& scheme : sweep.schemes) {
      check_scheme(sweep, sampling, scheme);
      const std::size_t samples = place_windows(scheme, sampling.rate, sampling.samples).size;
      check_features(sweep, subject, {sampling, channels, samples, sweep.classes.size()});
    }
  }
}

void warn_of_capped_pairs(Study& study) {
  std::size_t pairs = 0;
  for (const Settings& features : study.sweep.features)
    pairs = std::max(pairs, features.cells().contains("pairs") ? features.count("pairs") : 0);
  for (std::size_t subset = 0; subset < study.sweep.subsets.size(); ++subset) {
    const auto channels = [&](const Subject& subject) { return subject.subsets[subset].size(); };
    const Subject& narrowest = *std::ranges::min_element(study.subjects, {}, channels);
    if (channels(narrowest) >= 2 * pairs) continue;
    study.warnings.push_back(
        fmt::format("subset {} has {} channels for subject {}, so `pairs` = {} acts as {}.",
                    study.sweep.subsets[subset].name, channels(narrowest), narrowest.name, pairs,
                    channels(narrowest) / 2));
  }
}

}  // namespace

Study prepare_study(Sweep sweep, std::size_t threads, std::optional<std::uint64_t> shuffle_seed) {
  Study study{.shuffle_seed = shuffle_seed, .warnings = sweep.warnings};
  with_threads(threads, [&] { study.subjects = find_subjects(sweep, study.warnings); });
  try {
    for (const Subject& subject : study.subjects) {
      check_preprocessing(sweep, subject, study.warnings);
      check_windows(sweep, subject);
      if (!sweep.pools_trials) check_trial_counts(sweep, subject);
    }
  } catch (const InputError& refusal) {
    throw with_warnings(refusal, study.warnings);
  }
  with_threads(threads, [&] { survey_subjects(sweep, study.subjects, study.warnings); });
  if (sweep.pools_trials) {
    study.subjects = {pool_trials(sweep, study.subjects, study.warnings)};
    check_windows(sweep, study.subjects[0]);
  }
  for (const Subject& subject : study.subjects)
    check_trial_counts(sweep, subject);  // the survey may drop some
  study.sweep = std::move(sweep);
  assign_folds(study);
  if (study.pool) check_windows(study.sweep, study.pool->trials);
  warn_of_capped_pairs(study);
  return study;
}

}  // namespace eegsweep
