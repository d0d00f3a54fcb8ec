#include "host/plan/keys.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <iterator>

#include "host/data/channels.hpp"
#include "host/data/prepare.hpp"
#include "host/features/feature_kind.hpp"
#include "host/support/hash.hpp"

namespace eegsweep {
namespace {

// Raise this when a fix changes results, so that stored ones are computed again.
constexpr int method_revision = 1;

// Empty where the sweep file says nothing. A file of events counts by its content, as a companion.
std::string options_text(const io::ReadOptions& options) {
  std::string text;
  const auto add = [&](std::string_view key, const std::string& value) {
    if (!value.empty()) text += fmt::format(" {}={}:{}", key, value.size(), value);
  };
  if (options.rate) text += fmt::format(" rate={}", *options.rate);
  if (options.time_zero) text += fmt::format(" time_zero={}", *options.time_zero);
  for (const std::string& name : options.channel_names) add("channel", name);
  for (const std::string& axis : options.axes) add("axis", axis);
  add("unit", options.unit);
  add("variable", options.variable);
  add("labels", options.labels_variable);
  add("onsets", options.onsets_variable);
  add("trigger", options.trigger);
  add("column", options.event_column);
  return text;
}

// Empty for a partition that withholds nothing.
std::string withheld_text(const Partition& partition) {
  std::string text;
  for (const bool is_withheld : partition.withheld) text += is_withheld ? '1' : '0';
  return text.empty() ? text : "|withheld " + text;
}

std::string folds_text(std::span<const Partition> partitions) {
  std::string text;
  for (const Partition& partition : partitions) {
    text += "|repeat";
    for (const Partition::Trial& trial : partition.trials)
      fmt::format_to(std::back_inserter(text), ";{} {}", trial.label, trial.fold + 1);
    text += withheld_text(partition);
  }
  return text;
}

std::string subject_key(const Subject& subject, std::span<const Partition> partitions) {
  std::string text = fmt::format("{} {}", subject.rate, subject.samples);
  for (const SourceFile& file : subject.files) {
    text += ' ' + file.recording.hash + options_text(file.options);
    for (const Fingerprint& companion : file.companions) text += '+' + companion.hash;
  }
  for (std::size_t file = 0; file < subject.files.size(); ++file) {
    if (subject.stored_samples(file) != subject.samples)
      text += fmt::format(" {}:{}", file, subject.stored_samples(file));
  }
  for (std::size_t index = 0; index < subject.trials.size(); ++index) {
    const Trial& trial = subject.trials[index];
    fmt::format_to(std::back_inserter(text), ";{} {} {} {} {}", trial.file, trial.segment, trial.first_sample,
                   trial.label, partitions[0].trials[index].fold);
    if (trial.rounding != 0) fmt::format_to(std::back_inserter(text), " {:.6g}", trial.rounding);
  }
  return hash_text(text + withheld_text(partitions[0]) + folds_text(partitions.subspan(1)));
}

std::string feature_recipe(const Study& study, const Branch& branch, std::size_t features) {
  const WindowScheme& scheme = study.sweep.schemes[branch.scheme];
  std::string text =
      fmt::format("{}|windows {} {}{}|{}", preprocessing_key(study.sweep.filters[branch.filter]), scheme.size,
                  scheme.increment, scheme.count > 0 ? fmt::format(" {}", scheme.count) : "",
                  features_key(study.sweep.features[features]));
  const Subject& subject = study.source(branch.subject);
  for (const std::size_t channel : subject.subsets[branch.subset]) {
    const std::string key = channel_key(subject.channels[channel]);
    fmt::format_to(std::back_inserter(text), "|{}:{}", key.size(), key);
  }
  return text;
}

std::string weighting(const Training& training) {
  if (training.balances_classes) return "|balanced";
  return training.class_weights.empty() ? ""
                                        : fmt::format("|weights {}", fmt::join(training.class_weights, " "));
}

}  // namespace

Branch source_branch(const Study& study, Branch branch) {
  if (study.pool) branch.subject = 0;
  return branch;
}

std::size_t table_position(const Sweep& sweep, const Series& series) {
  std::size_t position = series.branch.subject;
  position = position * sweep.filters.size() + series.branch.filter;
  position = position * sweep.subsets.size() + series.branch.subset;
  position = position * sweep.schemes.size() + series.branch.scheme;
  position = position * sweep.features.size() + series.features;
  position = position * sweep.fusions.size() + series.fusion;
  return position * sweep.grids.size() + series.grid;
}

std::vector<Series> every_series(const Sweep& sweep) {
  std::vector<Series> all;
  for (std::size_t filter = 0; filter < sweep.filters.size(); ++filter) {
    for (std::size_t subset = 0; subset < sweep.subsets.size(); ++subset) {
      for (std::size_t scheme = 0; scheme < sweep.schemes.size(); ++scheme) {
        for (std::size_t features = 0; features < sweep.features.size(); ++features) {
          for (std::size_t fusion = 0; fusion < sweep.fusions.size(); ++fusion) {
            for (std::size_t grid = 0; grid < sweep.grids.size(); ++grid)
              all.push_back({{0, filter, subset, scheme}, features, fusion, grid});
          }
        }
      }
    }
  }
  return all;
}

SeriesKeys::SeriesKeys(const Study& study, bool mixed_precision)
    : study_(&study), mixed_precision_(mixed_precision) {
  for (std::size_t subject = 0; subject < study.subjects.size(); ++subject)
    subject_keys_.push_back(subject_key(study.source(subject), study.partitions[subject]));
}

std::string SeriesKeys::operator()(const Series& series) const {
  const Sweep& sweep = study_->sweep;
  const ClassifierKind& kind = *sweep.grids[series.grid].kind;
  const Settings& fusion = sweep.fusions[series.fusion];
  const bool is_random = kind.is_random || (arrangement_of(fusion).kind == Arrangement::stacked &&
                                            stacker_of(fusion).kind->is_random);
  return hash_text(fmt::format(
      "{}|{}{}|{}|{} {}|{}{}{}", method_revision, subject_keys_[series.branch.subject],
      preparation_key(study_->source(series.branch.subject), sweep.filters[series.branch.filter]),
      feature_recipe(*study_, series.branch, series.features), kind.name, is_random ? sweep.seed : 0,
      fusion_key(fusion), weighting(sweep.training), mixed_precision_ ? "|mixed" : ""));
}

std::string design_key(const Partitions& partitions, Metric metric) {
  return hash_text(name_of(metric) + folds_text(partitions));
}

std::string insight_key(const Study& study, const std::string& series_key, std::size_t subject) {
  return hash_text(fmt::format("insights|{}|{}|{}", series_key, fmt::join(study.sweep.classes, "\n"),
                               fmt::join(study.subjects[subject].channels, "\n")));
}

std::uint64_t problem_seed(const Study& study, const Branch& branch, std::size_t features, std::size_t fold) {
  return seed_from_text(
      fmt::format("{}|{}|{}", study.sweep.seed, feature_recipe(study, branch, features), fold));
}

}  // namespace eegsweep
