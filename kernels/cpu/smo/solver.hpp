// The RBF SVM at one scale, for rising c.
//
// Work goes in rounds. A round takes SMO steps over the rows near the margin, in single precision where
// that is enough, and then brings the gradient of all rows up to date in double precision. That gradient
// alone decides convergence. Where SMO crawls, Newton steps on the free coefficients come between rounds.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "kernels/cpu/smo/dual.hpp"
#include "kernels/cpu/smo/gradient.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu::smo {

class Solver {
 public:
  // `between_rounds` may throw to cancel a long solve.
  Solver(
      const Problem& problem, double scale, std::function<void()> between_rounds = [] {});
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;

  // False where the features overflow at this scale; nothing else may be called then.
  bool is_finite() const;

  // Goes on from the last solution, whose c was no greater. True where the KKT gap is below 1e-3.
  bool solve(double c);

  // For each training row: alpha for class 1, -alpha for class 0.
  std::span<const double> coefficients() const { return dual_.coefficients; }
  double bias() const { return bias_; }

  // `scores` is classes x test rows.
  void score(Matrix& scores);

 private:
  void start(double c);
  void raise_c(double c);
  bool converge(double tolerance);
  bool smo_round(double tolerance, std::size_t steps);
  void find_bias();
  void list_free_rows();
  bool suits_single_precision() const;
  double coefficient_mass() const;

  std::function<void()> between_rounds_;
  std::size_t cache_bytes_;
  std::vector<double> middle_;  // of each feature's range over the training rows
  Dual dual_;
  double radius_;  // no point of the dual is farther from the origin
  Gradient gradient_;
  Extremes extremes_;
  double bias_ = 0;
  std::size_t rounds_left_ = 0;
  Cloud<double> test_;

  // Scratch space, kept to spare allocations.
  std::vector<std::size_t> rows_;
  std::vector<double> before_;
  std::vector<Term> terms_;
};

}  // namespace eegsweep::kernels::cpu::smo
