#include <toml++/toml.h>

#include <sstream>

#include "host/sweep/axes.hpp"
#include "host/sweep/read_classifiers.hpp"
#include "host/sweep/read_data.hpp"
#include "host/sweep/read_filter.hpp"
#include "host/sweep/read_search.hpp"
#include "host/sweep/read_windows.hpp"
#include "host/sweep/sweep.hpp"
#include "host/sweep/toml_lists.hpp"

namespace eegsweep {
namespace {

std::int64_t whole(std::size_t value) { return static_cast<std::int64_t>(value); }

void add_options(const io::ReadOptions& options, toml::table& table) {
  if (options.rate) table.insert("rate", *options.rate);
  if (options.time_zero) table.insert("time_zero", *options.time_zero);
  if (!options.unit.empty()) table.insert("unit", options.unit);
  if (!options.axes.empty()) table.insert("axes", list_of(options.axes));
  if (!options.channel_names.empty()) table.insert("channel_names", list_of(options.channel_names));
  for (const auto& [key, member] : text_options) {
    if (!(options.*member).empty()) table.insert(key, options.*member);
  }
}

toml::table data_table(const DataEntry& entry) {
  const auto root = std::filesystem::absolute(entry.root / ".");
  const auto anchored = [&](const std::string& pattern) {
    return (root / pattern).lexically_normal().string();
  };
  toml::table classes;
  for (const auto& [name, codes] : entry.classes) classes.insert(name, list_of(codes.value));
  toml::table table{{"files", anchored(entry.files.value)}, {"classes", classes}};
  if (!entry.labels.value.empty()) table.insert("labels", anchored(entry.labels.value));
  if (!entry.events.value.empty()) table.insert("events", anchored(entry.events.value));
  add_options(entry.options, table);
  for (const auto& [placeholder, kept] : entry.keep) table.insert(placeholder + "s", list_of(kept.value));
  return table;
}

toml::table channels_table(const Sweep& sweep) {
  toml::table custom;
  for (const Subset& subset : sweep.subsets) {
    if (subset.is_custom) custom.insert(subset.name, list_of(subset.channels));
  }
  return toml::table{{"subsets", list_of(sweep.subsets, &Subset::name)},
                     {"exclude", list_of(sweep.excluded.value)},
                     {"custom", custom}};
}

toml::table training_table(const Sweep& sweep) {
  const auto& [balances, given] = sweep.training;
  if (given.empty()) return toml::table{{"class_weights", balances ? "balanced" : "none"}};
  toml::table weights;
  for (std::size_t label = 0; label < given.size(); ++label)
    weights.insert(sweep.classes[label], given[label]);
  return toml::table{{"class_weights", weights}};
}

toml::table validation_table(const Validation& cv) {
  toml::table table{{"scheme", name_of(cv.scheme)},
                    {"repeats", whole(cv.repeats)},
                    {"nested", whole(cv.inner_folds.value)},
                    {"permutations", whole(cv.permutations)}};
  if (cv.takes_folds()) table.insert("folds", whole(cv.folds.value));
  if (cv.scheme == FoldScheme::chronological) table.insert("margin", whole(cv.margin));
  if (cv.test_fraction > 0) table.insert("test_fraction", cv.test_fraction);
  if (!cv.test_runs.value.empty()) table.insert("test_runs", list_of(cv.test_runs.value));
  if (!cv.test_sessions.value.empty()) table.insert("test_sessions", list_of(cv.test_sessions.value));
  if (!cv.file.empty()) table.insert("file", std::filesystem::absolute(cv.file).lexically_normal().string());
  return table;
}

}  // namespace

std::string resolved_toml(const Sweep& sweep) {
  const toml::table document{{"seed", whole(sweep.seed)},
                             {"data", list_of(sweep.data, data_table)},
                             {"trials", trials_table(sweep)},
                             {"filter", filter_table(sweep)},
                             {"channels", channels_table(sweep)},
                             {"windows", windows_table(sweep)},
                             {"features", settings_table(sweep.features)},
                             {"classifier", classifier_tables(sweep)},
                             {"training", training_table(sweep)},
                             {"fusion", settings_table(sweep.fusions)},
                             {"cv", validation_table(sweep.cv)},
                             {"search", search_table(sweep)}};
  std::ostringstream text;
  text << document << '\n';
  return text.str();
}

}  // namespace eegsweep
