#pragma once

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu::logistic {

// The weighted log-loss of some logits. Each matrix is classes x rows, but for two classes `logits` has one
// row, the second class's. Values near 0 keep their digits where a probability is near 1.
struct Softmax {
  // Sets the probabilities and residuals, and returns the loss.
  double evaluate(const Matrix& logits);

  Matrix targets;  // 1 for a row's class
  Matrix weights;  // 1 x rows
  Matrix probabilities;
  Matrix residuals;  // weight x (probability - target)
};

}  // namespace eegsweep::kernels::cpu::logistic
