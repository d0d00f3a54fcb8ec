#pragma once

#include <cstddef>

#include "kernels/fitted.hpp"

namespace eegsweep::kernels::cpu {

// Class k scores biases[k] + weights[k] . (x - origins[k]). Origins near the data keep large features from
// cancelling.
struct LinearModel {
  LinearModel(std::size_t features, std::size_t classes)
      : weights(classes, features), origins(classes, features), biases(1, classes) {}
  // Throws Misfitted.
  LinearModel(const Fitted& fitted, std::size_t features, std::size_t classes);

  // Throws Unsolvable unless it is finite.
  Fitted stored() const;
  // Fills `scores`, which is classes x rows.
  void score(const Matrix& rows, Matrix& scores) const;
  Matrix operator()(const Matrix& rows) const;

  Matrix weights, origins, biases;
};

Scorer load_linear_model(const Fitted& fitted, std::size_t features, std::size_t classes);

}  // namespace eegsweep::kernels::cpu
