// How a trial's windows become one label: one point of the [fusion] table.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "host/classifiers/classifier.hpp"

namespace eegsweep {

const Parameters& fusion_parameters();

// What the classifiers are trained on. Rules that agree in it share the classifiers' work.
struct Arrangement {
  enum Kind {
    windows,  // one classifier, with a row for each window
    joined,   // one classifier, with a row for each trial; each window has features of its own
    stacked,  // features and a classifier for each window
  } kind = windows;
  std::size_t folds = 0;  // that give a stacker its scores to learn from

  bool operator==(const Arrangement&) const = default;
};

Arrangement arrangement_of(const Settings& fusion);

// The indices of the rules, by arrangement.
std::vector<std::vector<std::size_t>> group_fusions(std::span<const Settings> fusions);

// What turns the last classifier's scores into a label.
kernels::TieRule vote_rule(const Settings& fusion);

struct Stacker {
  const ClassifierKind* kind = nullptr;
  Point point;
};

Stacker stacker_of(const Settings& fusion);

// Names the rule in the keys of results.
std::string fusion_key(const Settings& fusion);

}  // namespace eegsweep
