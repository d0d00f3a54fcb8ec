#include "host/plan/designs.hpp"

#include <algorithm>

#include "host/data/notes.hpp"
#include "host/plan/fold_checks.hpp"
#include "host/validation/folds_file.hpp"
#include "host/validation/permutation.hpp"
#include "host/validation/schemes.hpp"

namespace eegsweep {
namespace {

void relabel(Partition& partition, std::span<const std::uint8_t> labels) {
  for (std::size_t trial = 0; trial < labels.size(); ++trial) partition.trials[trial].label = labels[trial];
}

// `untested` holds the trials of the subject's source, with their labels.
Partitions outer_partitions(const Study& study, std::size_t subject, Partition untested) {
  if (study.pool) {
    for (std::size_t trial = 0; trial < untested.trials.size(); ++trial) {
      if (study.pool->subjects.of_trial[trial] == subject) untested.trials[trial].fold = 0;
    }
    return {untested};
  }
  if (study.sweep.cv.scheme != FoldScheme::file)
    return scheme_partitions(study.sweep, study.subjects[subject], study.timelines[subject], untested);
  Partitions given = study.partitions[subject];
  for (Partition& partition : given) {
    for (std::size_t trial = 0; trial < partition.trials.size(); ++trial)
      partition.trials[trial].label = untested.trials[trial].label;
  }
  return given;
}

// Stratified folds are dealt anew, so that a permutation goes through just what the true labels did.
Partitions permuted_partitions(const Study& study, std::size_t subject, const Design& design) {
  std::vector<std::uint8_t> labels;
  for (std::size_t other = 0; other < study.subjects.size(); ++other) {
    if (other != subject && !study.pool) continue;
    if (other != subject && design.kind == Design::Kind::tests_permuted) {
      for (const Trial& trial : study.subjects[other].trials) labels.push_back(trial.label);
      continue;
    }
    const auto own =
        permuted_labels(study.subjects[other], study.timelines[other], study.sweep.seed, design.number);
    labels.insert(labels.end(), own.begin(), own.end());
  }
  Partition untested = untested_partition(study.source(subject), study.sweep.classes.size());
  relabel(untested, labels);
  return outer_partitions(study, subject, std::move(untested));
}

Partitions inner_partitions(const Study& study, std::size_t subject, std::size_t number) {
  const Partition* outer = study.partitions[subject].data();
  std::size_t fold = number;
  while (fold >= outer->folds) fold -= outer++->folds;
  return {inner_partition(study.sweep, *outer, fold, number, study.timelines[subject],
                          study.pool ? &study.pool->subjects : nullptr)};
}

Partitions weighed(const Study& study, Partitions partitions) {
  for (Partition& partition : partitions) weigh_classes(partition, study.sweep.training);
  return partitions;
}

// The later folds' trials are only trained on. It keeps more where a class would otherwise go untested.
void keep_first_folds(Partition& partition, std::size_t count) {
  std::vector<std::size_t> first_tests(partition.classes, Partition::none);
  for (const Partition::Trial& trial : partition.trials)
    first_tests[trial.label] = std::min(first_tests[trial.label], trial.fold);
  for (const std::size_t fold : first_tests) count = std::max(count, fold == Partition::none ? 0 : fold + 1);
  if (count >= partition.folds) return;
  for (Partition::Trial& trial : partition.trials) {
    if (trial.fold >= count) trial.fold = Partition::none;
  }
  partition.folds = count;
  if (!partition.class_weights.empty()) partition.class_weights.resize(count);
  if (!partition.withheld.empty()) partition.withheld.resize(count * partition.trials.size());
}

Partitions screened(Partitions partitions, std::size_t divisor) {
  std::size_t folds = 0, repeats = 0;
  for (const Partition& partition : partitions) folds += partition.folds;
  for (std::size_t left = (folds + divisor - 1) / divisor; left > 0; ++repeats) {
    keep_first_folds(partitions[repeats], left);
    left -= std::min(left, partitions[repeats].folds);
  }
  partitions.resize(repeats);
  return partitions;
}

}  // namespace

Partitions partitions_of(const Study& study, std::size_t subject, const Design& design) {
  if (design.screening > 0)
    return screened(partitions_of(study, subject, {design.kind, design.number}), design.screening);
  if (design.is_table()) return study.partitions[subject];
  return weighed(study, design.kind == Design::Kind::inner ? inner_partitions(study, subject, design.number)
                                                           : permuted_partitions(study, subject, design));
}

std::size_t outer_fold_count(const Study& study, std::size_t subject) {
  std::size_t count = 0;
  for (const Partition& partition : study.partitions[subject]) count += partition.folds;
  return count;
}

void assign_folds(Study& study) {
  const Sweep& sweep = study.sweep;
  study.partitions.resize(study.subjects.size());
  if (sweep.cv.scheme == FoldScheme::file) study.partitions = read_folds_file(sweep, study.subjects);
  std::vector<Names> notes;
  for (Subject& subject : study.subjects) {
    if (study.shuffle_seed) shuffle_labels(subject, *study.shuffle_seed);
    const Timeline& timeline = study.timelines.emplace_back(timeline_of(subject));
    const std::string note = confounding_note(subject, timeline, sweep);
    notes.push_back(note.empty() ? Names() : Names{note});
  }
  add_notes(study.subjects, notes, study.warnings);
  check_scheme_fits(study);
  if (sweep.cv.scheme == FoldScheme::subject)
    study.pool = pool_subjects(sweep, study.subjects, study.warnings);
  for (std::size_t subject = 0; subject < study.subjects.size(); ++subject) {
    const Partition untested = untested_partition(study.source(subject), sweep.classes.size());
    study.partitions[subject] = weighed(study, outer_partitions(study, subject, untested));
    check_outer_folds(study, subject);
    for (std::size_t fold = 0; sweep.cv.inner_folds.value > 0 && fold < outer_fold_count(study, subject);
         ++fold)
      check_inner_folds(study, subject, inner_partitions(study, subject, fold)[0]);
  }
}

}  // namespace eegsweep
