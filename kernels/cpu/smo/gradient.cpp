#include "kernels/cpu/smo/gradient.hpp"

#include <algorithm>
#include <numeric>

namespace eegsweep::kernels::cpu::smo {

void Gradient::estimate(std::span<const float> values, double error) {
  for (std::size_t row = 0; row < dual_.size(); ++row) sums_[row] = values[row] - dual_.signs[row];
  rough_rows_.resize(dual_.size());
  std::iota(rough_rows_.begin(), rough_rows_.end(), 0);
  rough_error_ = error;
}

void Gradient::update(std::span<const double> before) {
  list_terms(
      dual_.size(), [&](std::size_t row) { return dual_.coefficients[row] - before[row]; }, terms_);
  add_terms(dual_.points, dual_.points, terms_, sums_.data());
}

void Gradient::multiply(double ratio) {
  for (double& sum : sums_) sum *= ratio;
  rough_error_ *= ratio;
}

Extremes Gradient::extremes() {
  const Extremes rough = scan();
  return sharpen(rough) ? scan() : rough;
}

Extremes Gradient::scan() const {
  Extremes extremes;
  for (std::size_t row = 0; row < dual_.size(); ++row) {
    extremes.top = std::max(extremes.top, (*this)[row] - dual_.rise_barrier(row));
    extremes.bottom = std::min(extremes.bottom, (*this)[row] + dual_.fall_barrier(row));
  }
  return extremes;
}

inline bool Gradient::violates(std::size_t row, const Extremes& extremes, double margin) const {
  return std::max((*this)[row] - dual_.rise_barrier(row) - extremes.bottom,
                  extremes.top - (*this)[row] - dual_.fall_barrier(row)) >= -margin;
}

void Gradient::list_violators(const Extremes& extremes, double margin, std::vector<std::size_t>& rows) const {
  rows.resize(dual_.size());
  std::size_t count = 0;
  for (std::size_t row = 0; row < dual_.size(); ++row) {
    rows[count] = row;
    count += violates(row, extremes, margin) ? 1 : 0;
  }
  rows.resize(count);
}

// Computes afresh every rough row that is free or could be one of the true extremes, and says whether there
// were any.
bool Gradient::sharpen(const Extremes& extremes) {
  // With the extremes swapped, a violator is a row near its own extreme.
  const Extremes swapped{extremes.bottom, extremes.top};
  const auto first_near = std::partition(rough_rows_.begin(), rough_rows_.end(), [&](std::size_t row) {
    return !dual_.is_free(row) && !violates(row, swapped, 2 * rough_error_);
  });
  const std::span<const std::size_t> near(first_near, rough_rows_.end());
  if (near.empty()) return false;
  Cloud<double> points;
  points.gather(dual_.points, near);
  AlignedVector<double> sums(points.stride());
  list_terms(
      dual_.size(), [&](std::size_t row) { return dual_.coefficients[row]; }, terms_);
  add_terms(points, dual_.points, terms_, sums.data());
  for (std::size_t index = 0; index < near.size(); ++index) sums_[near[index]] = sums[index];
  rough_rows_.erase(first_near, rough_rows_.end());
  return true;
}

}  // namespace eegsweep::kernels::cpu::smo
