#include "host/run/description.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/plan/stages.hpp"
#include "host/validation/schemes.hpp"
#include "kernels/cpu/instruction_set.hpp"

namespace eegsweep {
namespace {

std::string number(double value) { return fmt::format("{}", value); }

Names configuration_columns(const Sweep& sweep) {
  Names columns = {"band_low", "band_high", "subset", "window", "increment", "pairs", "classifier"};
  for (const std::string& name : point_columns(sweep.grids)) columns.push_back(name);
  const auto is_csp = [](const Settings& features) { return features.text("kind") == "csp"; };
  if (!std::ranges::all_of(sweep.features, is_csp)) columns.emplace_back("features");
  for (const Names& swept :
       {preprocessing_columns(sweep.filters), swept_names(sweep.features), swept_names(sweep.fusions)}) {
    for (const std::string& name : swept) {
      if (name != "kind" && name != "pairs") columns.push_back(name);
    }
  }
  return columns;
}

std::string full_path(const Fingerprint& file) {
  return std::filesystem::absolute(file.path).lexically_normal().string();
}

SearchExtent search_extent(const Sweep& sweep) {
  if (sweep.budget == 0) return {};
  return {name_of(sweep.strategy), tried_count(sweep), whole_grid_count(sweep)};
}

Protocol protocol_of(const Study& study) {
  const Sweep& sweep = study.sweep;
  return {validation_text(sweep.cv),
          study.partitions[0].size(),
          sweep.cv.inner_folds.value,
          sweep.cv.permutations,
          sweep.metric,
          sweep.selects_across_subjects,
          study.pool.has_value(),
          search_extent(sweep)};
}

StoredSubject stored_subject(const Study& study, std::size_t index) {
  const Subject& subject = study.subjects[index];
  StoredSubject stored{.name = subject.name, .outer = study.partitions[index]};
  for (const Trial& trial : subject.trials)
    stored.trials.push_back(
        {full_path(subject.files[trial.file].recording), trial.segment, trial.onset, trial.label});
  if (study.pool)
    std::erase_if(stored.outer[0].trials,
                  [](const Partition::Trial& trial) { return trial.fold == Partition::none; });
  for (std::size_t fold = 0; study.sweep.cv.inner_folds.value > 0 && fold < outer_fold_count(study, index);
       ++fold) {
    const Partition inner = partitions_of(study, index, {Design::Kind::inner, fold})[0];
    // That the outer fold's other trials are withheld goes without saying.
    Partition& brief = stored.inner.emplace_back(Partition{inner.classes, inner.folds, inner.trials});
    for (std::size_t trial = 0; trial < inner.trials.size(); ++trial) {
      for (std::size_t own = 0; inner.trials[trial].fold != Partition::none && own < inner.folds; ++own) {
        if (inner.withholds(own, trial)) brief.withhold(own, trial);
      }
    }
  }
  return stored;
}

}  // namespace

RunRecord run_record(const Study& study, const Backend& backend) {
  RunRecord run{backend.gpus.empty() ? "cpu " + kernels::cpu::instruction_set() : backend.description(),
                resolved_toml(study.sweep), study.shuffle_seed ? std::to_string(*study.shuffle_seed) : ""};
  for (const Subject& subject : study.subjects) {
    for (const SourceFile& file : subject.files) {
      std::vector<Fingerprint> parts = {file.recording, file.labels};
      parts.insert(parts.end(), file.companions.begin(), file.companions.end());
      for (const Fingerprint& part : parts) {
        if (!part.path.empty()) run.files.push_back({subject.name, full_path(part), part.bytes, part.hash});
      }
    }
  }
  return run;
}

TableHeader table_header(const Study& study) {
  const Sweep& sweep = study.sweep;
  TableHeader header{sweep.classes,
                     configuration_columns(sweep),
                     {},
                     configuration_count(sweep),
                     study.shuffle_seed.has_value(),
                     protocol_of(study),
                     study.warnings};
  for (std::size_t subject = 0; subject < study.subjects.size(); ++subject)
    header.subjects.push_back(stored_subject(study, subject));
  return header;
}

Cells series_cells(const Sweep& sweep, const Series& series) {
  const WindowScheme& scheme = sweep.schemes[series.branch.scheme];
  Cells cells = {{"subset", sweep.subsets[series.branch.subset].name},
                 {"window", number(scheme.size)},
                 {"increment", number(scheme.increment)},
                 {"features", sweep.features[series.features].text("kind")},
                 {"classifier", sweep.grids[series.grid].kind->name}};
  cells.merge(preprocessing_cells(sweep.filters[series.branch.filter]));
  cells.merge(sweep.features[series.features].cells());
  cells.merge(sweep.fusions[series.fusion].cells());
  cells.erase("kind");
  return cells;
}

Cells configuration_cells(const Sweep& sweep, const Series& series, std::size_t point) {
  Cells cells = series_cells(sweep, series);
  cells.merge(point_cells(sweep.grids[series.grid], sweep.grids[series.grid].points[point]));
  return cells;
}

}  // namespace eegsweep
