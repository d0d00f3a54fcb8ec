#include "host/model/training.hpp"

#include <algorithm>
#include <set>

#include "host/data/prepare.hpp"
#include "host/features/transforms.hpp"
#include "host/fusion/stack.hpp"
#include "host/model/choice.hpp"
#include "host/plan/signals.hpp"
#include "host/run/description.hpp"
#include "host/run/recorded_sweep.hpp"
#include "host/scheduler/unit.hpp"
#include "host/signal/filter_design.hpp"
#include "host/support/threads.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep::model {
namespace {

using kernels::Problem;

void require_same_recordings(const StoredTable& table, const Study& study) {
  std::set<std::pair<std::string, std::string>> then;
  for (const FileRecord& file : table.run().files) then.emplace(file.subject, file.hash);
  const std::string fix = " since the sweep was run. Run it again, and then fit.";
  const RunRecord now = run_record(study, {});
  for (const FileRecord& file : now.files) {
    if (!then.contains({file.subject, file.hash})) throw InputError(file.path, "is new or has changed" + fix);
  }
  if (now.files.size() != table.run().files.size())
    throw InputError(table.file().parent_path(), "some of its recordings have gone" + fix);
}

// All of the subject's trials; of pooled subjects, all but its own.
Partition training_partition(const Study& study, std::optional<std::size_t> subject) {
  Partition partition = untested_partition(study.source(subject.value_or(0)), study.sweep.classes.size());
  for (std::size_t trial = 0; study.pool && subject && trial < partition.trials.size(); ++trial) {
    if (study.pool->subjects.of_trial[trial] == *subject) partition.withhold(0, trial);
  }
  weigh_classes(partition, study.sweep.training);
  return partition;
}

// Each window's features, where the rule wants them apart; and what the transforms learn from.
std::vector<Problem> fit_features(const Extraction& job, const Partition& partition, bool by_window,
                                  TrainedParts& parts) {
  const Settings& settings = job.wanted[0];
  std::vector<Problem> problems(by_window ? job.trials.windows.starts.size() : 1);
  parts.features.resize(problems.size());
  parallel_for(problems.size(), [&](std::size_t view) {
    const WindowedTrials own = by_window ? one_window(job.trials, view) : job.trials;
    const auto extractor = kind_of(settings).prepare({own, job.wanted, false, job.times});
    const auto features = extractor->fit(partition);
    parts.features[view] = features->fitted(0, settings);
    problems[view] = features->problem(0, settings);
  });
  return problems;
}

// The classifiers get their problems as a fold of the sweep does, so a model is what the sweep would have
// tested.
TrainedParts train(const Study& study, const Configuration& chosen, const Partition& partition) {
  const Sweep& sweep = study.sweep;
  const Series& series = chosen.series;
  const Subject& source = study.source(series.branch.subject);
  const Settings& settings = sweep.features[series.features];
  const ClassifierKind& kind = *sweep.grids[series.grid].kind;
  const Point& point = sweep.grids[series.grid].points[chosen.point];
  const Arrangement arrangement = arrangement_of(sweep.fusions[series.fusion]);
  const bool by_window = arrangement.kind != Arrangement::windows;

  StageTimes unused;
  const auto signals = prepare_trials(
      source, sweep.filters[series.branch.filter], [&] { return read_trials(source); }, unused);
  const WindowedTrials trials = windowed_trials(study, series.branch, signals);
  const Extraction job{trials, {&settings, 1}, arrangement.folds > 0, unused};
  TrainedParts parts;
  std::vector<Problem> untransformed = fit_features(job, partition, by_window, parts);
  if (arrangement.kind == Arrangement::joined) untransformed = {joined_problem(untransformed)};
  for (Problem& problem : untransformed) {
    parts.widths.push_back(problem.train.rows());
    parts.transforms.push_back(transform_problem(problem, settings));
  }

  Folds folds =
      Arranger(job, by_window).arrange(std::make_shared<Partitions>(1, partition), arrangement, [] {})[0];
  if (!folds.failure.empty()) throw kernels::Unsolvable(folds.failure);
  complete_problems(study, series.branch, series.features, Problem().cache_bytes, folds);
  parts.classifiers.resize(parts.transforms.size());
  parallel_for(parts.classifiers.size(), [&](std::size_t head) {
    parts.classifiers[head] =
        kind.fit(folds.stacks.empty() ? folds.problems[0] : folds.stacks[0].outer(head), point);
  });
  if (folds.stacks.empty()) return parts;
  const StackerInput input = stacker_inputs(folds.stacks[0], kind, {&point, 1}, [] {})[0];
  if (!input.failure.empty()) throw kernels::Unsolvable(input.failure);
  const Stacker stacker = stacker_of(sweep.fusions[series.fusion]);
  parts.stackers.push_back(stacker.kind->fit(input.problem, stacker.point));
  return parts;
}

// It keeps how the recordings are read, but not where they were.
std::string narrowed_sweep(const Study& study, const Configuration& chosen) {
  const Series& series = chosen.series;
  const Sweep& whole = study.sweep;
  Sweep own{.classes = whole.classes, .start = whole.start, .end = whole.end};
  own.filters = {whole.filters[series.branch.filter]};
  own.subsets = {{"all"}};
  own.schemes = {whole.schemes[series.branch.scheme]};
  own.features = {whole.features[series.features]};
  own.fusions = {whole.fusions[series.fusion]};
  const Grid& grid = whole.grids[series.grid];
  own.grids = {only_point(grid, grid.points[chosen.point])};
  own.cv.folds.value = 2;
  std::set<std::size_t> entries;
  for (const SourceFile& file : study.source(series.branch.subject).files) entries.insert(file.entry);
  for (const std::size_t entry : entries)
    own.data.push_back({.root = "/",
                        .files = {"recording"},
                        .classes = whole.data[entry].classes,
                        .options = whole.data[entry].options});
  return resolved_toml(own);
}

void add_channels(const Subject& source, const Series& series, bool is_referenced, Contents& contents) {
  const auto place = [&](std::size_t row) {
    const auto found = std::ranges::find(contents.channels, source.channels[row]);
    const auto index = static_cast<std::size_t>(found - contents.channels.begin());
    if (found == contents.channels.end()) contents.channels.push_back(source.channels[row]);
    return index;
  };
  for (const std::size_t row : source.subsets[series.branch.subset]) contents.subset.push_back(place(row));
  if (!is_referenced) return;
  for (const std::size_t row : source.reference) contents.reference.push_back(place(row));
}

}  // namespace

Contents train_from_results(const std::filesystem::path& results, const std::string& subject_name,
                            const Cells& cells, std::size_t threads) {
  const StoredTable table(results);
  if (table.header().labels_shuffled)
    throw InputError(results, "holds results for shuffled labels. Run the sweep without --shuffle-labels.");
  const std::optional<std::size_t> subject = chosen_subject(table, subject_name);
  Contents contents{.configuration = chosen_cells(table, subject, cells)};

  Sweep sweep = sweep_of(table.run());
  auto chosen = configuration_with(sweep, contents.configuration);
  if (!chosen) throw InputError(table.file(), "is damaged: its table does not fit its sweep.");
  const Study study = prepare_study(std::move(sweep), threads);
  require_same_recordings(table, study);

  Series& series = chosen->series;
  series.branch.subject = subject.value_or(0);
  const Subject& source = study.source(series.branch.subject);
  contents.subject =
      study.pool ? (subject ? "all but " + study.subjects[*subject].name : "all") : source.name;
  contents.sweep = narrowed_sweep(study, *chosen);
  contents.rate = source.rate;
  contents.format = source.files[0].info.format;
  contents.files_are_labelled =
      study.sweep.data[source.files[0].entry].files.value.find("{label}") != std::string::npos;
  add_channels(source, series, has_average_reference(study.sweep.filters[series.branch.filter]), contents);
  try {
    with_threads(threads,
                 [&] { contents.parts = train(study, *chosen, training_partition(study, subject)); });
  } catch (const kernels::Unsolvable& error) {
    throw InputError(results,
                     "the configuration cannot be trained on all trials: " + std::string(error.what()) + '.');
  }
  return contents;
}

}  // namespace eegsweep::model
