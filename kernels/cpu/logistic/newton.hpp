// Newton's method for the log-loss plus |weights|^2 / (2 c), with conjugate gradients for each step. Their
// preconditioner is the Hessian of an average class, factorised anew once they have cost as much as that
// does.
#pragma once

#include <cstddef>
#include <span>

#include "kernels/cpu/logistic/softmax.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu::logistic {

class Newton {
 public:
  // `coordinates` x training rows. The last is all ones, and its weight has no penalty.
  Newton(const Problem& problem, Matrix coordinates);

  // Starts from the last solution, and returns whether it converged. `sink` may be null.
  bool solve(double c, const ScoreSink* sink);
  // Logits x coordinates: one logit for two classes, and otherwise one a class.
  const Matrix& weights() const { return weights_; }

 private:
  struct Direction {
    Matrix step;
    double decrease = 0;    // twice what the quadratic model promises
    bool is_exact = false;  // to the tolerance that was asked for
  };

  Matrix logits_of(const Matrix& weights) const;
  double penalty_of(const Matrix& weights) const;
  // The gradient at `weights`, given the loss's derivatives by the logits in the last rows of `slopes`.
  Matrix gradient_of(const Matrix& slopes, const Matrix& weights) const;
  Matrix hessian_times(const Matrix& direction) const;
  // Returns the most iterations that the preconditioner should be used for.
  std::size_t prepare_preconditioner();
  Matrix preconditioned(Matrix residual) const;
  Direction find_direction(double tolerance);
  // Moves along it if that lowers the objective.
  bool search_line(const Direction& direction, double& objective);

  std::span<const int> labels_;
  Matrix coordinates_, weights_, logits_;
  Softmax softmax_;
  double penalty_ = 0;  // 1 / c
  Matrix diagonal_;     // the preconditioner until there is a factor
  Matrix factor_;
  double iterations_ = 0;  // since the factor was made
};

}  // namespace eegsweep::kernels::cpu::logistic
