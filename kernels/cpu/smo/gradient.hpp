#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernels/cpu/smo/dual.hpp"
#include "kernels/cpu/smo/gaussian.hpp"

namespace eegsweep::kernels::cpu::smo {

// The gradient of the dual over all rows, in double precision wherever that matters.
//
// It may start from a single-precision estimate with a known error. A row is then rough until the error
// could decide whether it violates the KKT conditions, and is computed afresh at that moment. Most rows lie
// far from the margin and never are.
class Gradient {
 public:
  explicit Gradient(const Dual& dual) : dual_(dual), sums_(padded(dual.size())) {}

  double operator[](std::size_t row) const { return dual_.signs[row] + sums_[row]; }
  std::span<const double> sums() const { return sums_; }  // Db

  void estimate(std::span<const float> values, double error);

  // Follow the coefficients, after they were changed from `before` or all multiplied by `ratio`.
  void update(std::span<const double> before);
  void multiply(double ratio);

  // Exact, as are the free rows afterwards.
  Extremes extremes();

  // The rows that come within `margin` of being in a violating pair.
  void list_violators(const Extremes& extremes, double margin, std::vector<std::size_t>& rows) const;

 private:
  Extremes scan() const;
  bool violates(std::size_t row, const Extremes& extremes, double margin) const;
  bool sharpen(const Extremes& extremes);

  const Dual& dual_;
  AlignedVector<double> sums_;
  std::vector<std::size_t> rough_rows_;
  double rough_error_ = 0;
  std::vector<Term> terms_;
};

}  // namespace eegsweep::kernels::cpu::smo
