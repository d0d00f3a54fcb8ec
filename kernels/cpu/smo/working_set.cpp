#include "kernels/cpu/smo/working_set.hpp"

#include <algorithm>
#include <limits>

namespace eegsweep::kernels::cpu::smo {

constexpr std::size_t steps_between_shrinks = 50;

template <class Real>
WorkingSet<Real>::WorkingSet(Dual& dual, std::span<const std::size_t> rows, std::span<const double> sums,
                             double offset, std::size_t cache_bytes)
    : dual_(dual), rows_(rows.begin(), rows.end()), cache_(cache_bytes) {
  slopes_.gradient.resize(padded<Real>(rows.size()));
  for (std::size_t index = 0; index < rows.size(); ++index) {
    slopes_.gradient[index] = static_cast<Real>(dual_.signs[rows[index]] - offset + sums[rows[index]]);
  }
  pack();
}

template <class Real>
void WorkingSet<Real>::pack() {
  points_.gather(dual_.points, rows_);
  cache_.reset(points_);
  slopes_.size = rows_.size();
  slopes_.gradient.resize(points_.stride());
  slopes_.rise_barrier.assign(points_.stride(), std::numeric_limits<Real>::infinity());
  slopes_.fall_barrier.assign(points_.stride(), std::numeric_limits<Real>::infinity());
  for (std::size_t index = 0; index < rows_.size(); ++index) set_barriers(index);
}

template <class Real>
void WorkingSet<Real>::set_barriers(std::size_t index) {
  slopes_.rise_barrier[index] = static_cast<Real>(dual_.rise_barrier(rows_[index]));
  slopes_.fall_barrier[index] = static_cast<Real>(dual_.fall_barrier(rows_[index]));
}

// Takes the best step that raises one coefficient and lowers the other equally, and returns its length.
template <class Real>
double WorkingSet<Real>::move_pair(std::size_t riser, std::size_t faller, double dissimilarity) {
  const double room = std::min(dual_.upper(rows_[riser]) - dual_.coefficients[rows_[riser]],
                               dual_.coefficients[rows_[faller]] - dual_.lower(rows_[faller]));
  const double slope = slopes_.gradient[riser] - slopes_.gradient[faller];
  const double step = std::min(slope / (2 * (dissimilarity + least_dissimilarity)), room);
  dual_.move(rows_[riser], step);
  dual_.move(rows_[faller], -step);
  for (const std::size_t index : {riser, faller}) {
    set_barriers(index);
    if (!dual_.is_free(rows_[index])) cache_.release(index);
  }
  return step;
}

template <class Real>
std::size_t WorkingSet<Real>::optimise(double tolerance, std::size_t step_limit) {
  // A step of length zero, along any finite rows, finds the first riser.
  Choice<Real> riser = scans_.update_and_choose_riser(slopes_, 0, points_.data(), points_.data());
  for (std::size_t steps = 0;; ++steps) {
    const Real* riser_row = cache_.row(riser.index);
    const Choice<Real> faller = scans_.choose_faller(slopes_, riser.gradient, riser_row);
    extremes_ = {riser.gradient, faller.gradient};
    if (!(extremes_.gap() >= tolerance) || steps == step_limit) return steps;
    const Real* faller_row = cache_.row(faller.index);
    const double step = move_pair(riser.index, faller.index, riser_row[faller.index]);
    riser = scans_.update_and_choose_riser(slopes_, static_cast<Real>(step), riser_row, faller_row);
  }
}

template <class Real>
std::size_t WorkingSet<Real>::optimise_and_shrink(double tolerance, std::size_t step_limit) {
  for (std::size_t steps = 0;;) {
    steps += optimise(tolerance, std::min(steps_between_shrinks, step_limit - steps));
    if (!(extremes_.gap() >= tolerance) || steps == step_limit) return steps;
    shrink();
  }
}

// Drops the rows that are in no violating pair, if they are enough to pay for the loss of the cache.
template <class Real>
void WorkingSet<Real>::shrink() {
  const auto top = static_cast<Real>(extremes_.top);
  const auto bottom = static_cast<Real>(extremes_.bottom);
  const auto violates = [&](std::size_t index) {
    return std::max(slopes_.gradient[index] - slopes_.rise_barrier[index] - bottom,
                    top - slopes_.gradient[index] - slopes_.fall_barrier[index]) >= 0;
  };
  std::size_t kept = 0;
  for (std::size_t index = 0; index < rows_.size(); ++index) kept += violates(index) ? 1 : 0;
  if (rows_.size() - kept < 16 + rows_.size() / 4) return;
  kept = 0;
  for (std::size_t index = 0; index < rows_.size(); ++index) {
    if (!violates(index)) continue;
    rows_[kept] = rows_[index];
    slopes_.gradient[kept++] = slopes_.gradient[index];
  }
  rows_.resize(kept);
  pack();
}

template class WorkingSet<float>;
template class WorkingSet<double>;

}  // namespace eegsweep::kernels::cpu::smo
