// Sequential minimal optimisation over some of the rows, with the second-order choice of pairs of Fan, Chen
// and Lin (2005). The rows are packed together, and packed again as they settle at their bounds. `Real` is
// the precision of the kernel and the gradient; coefficients are always doubles.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernels/cpu/smo/dual.hpp"
#include "kernels/cpu/smo/row_cache.hpp"
#include "kernels/cpu/smo/scans.hpp"

namespace eegsweep::kernels::cpu::smo {

template <class Real>
class WorkingSet {
 public:
  // `sums` is Db for every row of the dual. The gradient is kept relative to `offset`, to save digits.
  WorkingSet(Dual& dual, std::span<const std::size_t> rows, std::span<const double> sums, double offset,
             std::size_t cache_bytes);

  // Both change the dual's coefficients until the gap within the set is below `tolerance`, or for
  // `step_limit` steps, and return the number of steps.
  std::size_t optimise(double tolerance, std::size_t step_limit);
  std::size_t optimise_and_shrink(double tolerance, std::size_t step_limit);

  std::span<const Real> gradient() const { return {slopes_.gradient.data(), slopes_.size}; }

 private:
  void pack();
  void set_barriers(std::size_t index);
  double move_pair(std::size_t riser, std::size_t faller, double dissimilarity);
  void shrink();

  Dual& dual_;
  Scans<Real> scans_ = scans<Real>();
  std::vector<std::size_t> rows_;
  Cloud<Real> points_;
  Slopes<Real> slopes_;
  RowCache<Real> cache_;
  Extremes extremes_;
};

}  // namespace eegsweep::kernels::cpu::smo
