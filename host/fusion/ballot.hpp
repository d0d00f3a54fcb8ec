#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "host/store/table.hpp"
#include "kernels/partition.hpp"
#include "kernels/points.hpp"
#include "kernels/problem.hpp"

namespace eegsweep {

// Gathers a unit's window scores, fold by fold, as votes on whole trials. Folds may report at the same time.
class Ballot {
 public:
  Ballot(const kernels::Partition& partition, std::vector<kernels::TieRule> ties, std::size_t points,
         bool draws_abstain = false);

  void count(std::size_t fold, std::size_t point, const kernels::Matrix& scores, bool converged);
  void fail(std::size_t fold, std::size_t point, std::string_view reason);

  // Pooled over the folds, once all have reported. One result for each tie rule.
  std::vector<Result> results(std::size_t point) const;

 private:
  struct Fold {
    std::size_t first = 0, trials = 0;  // its stretch of `order_`
    std::vector<bool> converged;
    std::map<std::size_t, std::string> failures;
  };

  std::size_t classes_;
  std::size_t first_ranked_;  // the classes from this one on get a ROC curve
  std::vector<kernels::TieRule> ties_;
  bool draws_abstain_;
  std::vector<Fold> folds_;
  std::vector<std::size_t>
      order_;  // places among the tested trials, fold by fold; the order of the three below
  std::vector<std::uint8_t> truth_;
  std::vector<std::uint8_t> votes_;  // point x tie rule x trial
  std::vector<double> leads_;        // point x ranked class x trial
};

// One result from that of each repeat. The ROC area is their mean.
Result join_repeats(std::span<Result> repeats);

}  // namespace eegsweep
