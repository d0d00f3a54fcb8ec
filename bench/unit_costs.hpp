// Measured CPU times of the parts of one subject's sweep.
#pragma once

#include <cstddef>
#include <filesystem>
#include <vector>

#include "host/plan/stages.hpp"

namespace eegsweep::bench {

// Of this thread.
double cpu_seconds();

// On all folds.
struct ChainCost {
  std::size_t points = 0;
  double whole = 0;
  double alone = 0;  // of one point, drawn at random
};

struct SeriesCost {
  double features = 0, first_fold_features = 0;  // of its branch
  std::vector<ChainCost> chains;
  std::vector<std::size_t> chain_of_point;
};

class UnitCosts {
 public:
  // Reads `file`; or measures, which takes about a seventh of the whole sweep's time, and writes it.
  UnitCosts(const Study& study, const std::filesystem::path& file);

  // A part of a chain lies between one point and the whole, by a power law.
  double of_stage(const Stage& stage) const;

 private:
  void measure();

  const Study& study_;
  double signals_ = 0;              // reading and filtering
  std::vector<SeriesCost> series_;  // in the table's order
};

}  // namespace eegsweep::bench
