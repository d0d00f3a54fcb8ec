// A design is the labels and folds that a search runs on. All designs share the signals.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>

#include "host/plan/study.hpp"

namespace eegsweep {

struct Design {
  enum class Kind : std::uint8_t {
    table,           // the true labels and the outer folds, which give the results table
    inner,           // the training trials of one outer fold, counted through all repeats
    permuted,        // the outer folds' scheme on one permutation of the labels
    tests_permuted,  // of pooled subjects: the same, but the training subjects keep their true labels
  };

  Kind kind = Kind::table;
  std::size_t number = 0;
  // Unless 0, it has only the first of the folds, one in so many, and gives scores that no table holds.
  std::size_t screening = 0;

  bool is_table() const { return kind == Kind::table && screening == 0; }
  bool is_permuted() const { return kind == Kind::permuted || kind == Kind::tests_permuted; }
  auto operator<=>(const Design&) const = default;
};

// Over the trials of the subject's source.
Partitions partitions_of(const Study& study, std::size_t subject, const Design& design);

// Through all repeats.
std::size_t outer_fold_count(const Study& study, std::size_t subject);

// Shuffles the labels if the study asks for that, and gives it its folds. Throws InputError where the trials
// do not allow them, or the inner folds.
void assign_folds(Study& study);

}  // namespace eegsweep
