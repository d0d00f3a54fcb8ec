// What every classifier kernel takes and gives. A kernel gets a whole grid of parameter points at once.
//
// Points that share work form a chain (each kernel's header says which). A point's scores depend on the
// problem and on its chain's points alone: not on other chains, the order of points, or `cache_bytes`.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels {

// What a feature was made from. Each is -1 where there is none.
struct Origin {
  int channel = -1;  // in the subset
  int target = -1;   // the class that it sets against the rest
  int partner = -1;  // the feature from the other end of a pair of CSP filters
};

// One fold. Features are finite, and every class has at least one training row.
struct Problem {
  Matrix train;             // features x training rows
  std::vector<int> labels;  // a class index for each training row
  Matrix test;              // features x test rows
  int classes = 2;
  std::uint64_t seed = 0;
  std::size_t cache_bytes = std::size_t{256} << 20;  // the most that may be spent on optional caches
  // What a training row of each class counts for; empty for all 1. Priors are in proportion to a class's rows
  // times its weight, and an SVM's bound for a row is c times its weight.
  std::vector<double> class_weights;
  std::size_t windows = 1;      // so many rows in a run are one trial's, and no inner fold may part them
  std::vector<Origin> origins;  // for each feature, or empty
};

// Receives each point exactly once, in any order. It may throw to cancel the grid.
class ScoreSink {
 public:
  virtual ~ScoreSink() = default;
  // `scores` is classes x test rows, and is valid during the call only.
  virtual void accept(std::size_t point, const Matrix& scores, bool converged) = 0;
  virtual void reject(std::size_t point, std::string_view reason) = 0;
  // For kernels that work long before they report a point.
  virtual void throw_if_cancelled() const {}
};

}  // namespace eegsweep::kernels
