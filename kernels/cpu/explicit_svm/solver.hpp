// A primal active-set method for the linear C-SVM: minimise |w|^2 / 2 + c * (sum of hinge losses).
//
// Some rows are held on the margin, and every other row is on a known side of it, which makes the
// objective a parabola. Each iteration heads for that parabola's minimum, with an exact line search that
// may carry many rows across the margin and may land one on it. A held row is released when its multiplier
// leaves [0, c]. The weights are never formed from the multipliers, a sum that cancels to nothing at large
// c, so the method works as well in the limit where the problem is a linear programme.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "kernels/cpu/explicit_svm/feature_map.hpp"
#include "kernels/cpu/explicit_svm/line_search.hpp"
#include "kernels/cpu/explicit_svm/margin_basis.hpp"

namespace eegsweep::kernels::cpu::explicit_svm {

class Solver {
 public:
  // `map` must outlive the solver. Labels are 0 and 1, and both occur.
  Solver(const FeatureMap& map, std::span<const int> labels);

  // Whether the arithmetic stays within floating-point range.
  bool can_solve(double c) const;

  // Starts from the last solution, whose c must not be larger. Returns whether the relative duality gap
  // is at most 1e-6.
  bool solve(double c);

  // The decision value is weights . coordinates + bias, and is positive for class 1.
  std::span<const double> weights() const { return {weights_.data(), map_.train.rows()}; }
  double bias() const;
  // The dual solution: for each row, a value in [0, c].
  std::vector<double> multipliers() const;
  std::size_t iterations() const { return iterations_; }

 private:
  struct Violation {
    std::size_t position;  // in the basis
    double side;
    double amount;
  };

  void start();
  void descend();
  double aim();
  void compute_gradient(Vector& gradient) const;
  std::optional<Violation> worst_violation() const;
  double release(const Violation& violation);
  void shift_bias(const Violation& violation);
  bool step(double descent);
  void advance(const LineMinimum& minimum);
  void set_side(std::size_t row, double side);
  void set_anchor(std::size_t row);
  void refresh();
  void compute_errors();
  double held_share(std::size_t position) const;
  void sum_shares(Vector& sum) const;
  void refine_shares();
  bool certify();

  const FeatureMap& map_;
  std::size_t rows_;
  double mean_square_ = 0;  // of the rows' lengths
  double c_ = 0;
  double jitter_ = 0;
  bool converged_ = false;
  std::size_t iterations_ = 0;
  std::size_t refreshed_at_ = 0;

  // One value a row.
  Vector signs_;    // the label as -1 or 1
  Vector jitters_;  // the row's target is its sign + jitter_ * this
  Vector errors_;   // decision value less target
  Vector sides_;    // the sign of the error; 0 for held rows
  Vector rates_;    // of the errors, along the search direction

  // A row's share is its sign * its multiplier / c. Off the margin that is (sign - side) / 2.
  std::vector<double> held_shares_;  // in the order of the basis
  double share_sum_ = 0;             // over rows off the margin, like the next two
  double violators_ = 0;             // the number with a share
  Vector pull_;                      // the sum of share * coordinates

  // One value a coordinate.
  Vector weights_;
  Vector anchor_;
  Vector direction_;
  Vector scratch_;

  MarginBasis basis_;
  LineSearch line_search_;
};

}  // namespace eegsweep::kernels::cpu::explicit_svm
