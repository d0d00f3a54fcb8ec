#include "kernels/cpu/learning/linear_model.hpp"

#include "kernels/cpu/learning/common.hpp"

namespace eegsweep::kernels::cpu {

LinearModel::LinearModel(const Fitted& fitted, std::size_t features, std::size_t classes)
    : weights(fitted.array("weights", classes, features)),
      origins(fitted.array("origins", classes, features)),
      biases(fitted.array("biases", 1, classes)) {}

Fitted LinearModel::stored() const {
  Fitted fitted{{{"weights", weights}, {"origins", origins}, {"biases", biases}}};
  for (const auto& [name, values] : fitted.arrays) require_finite(values);
  return fitted;
}

void LinearModel::score(const Matrix& rows, Matrix& scores) const {
  for (std::size_t label = 0; label < weights.rows(); ++label) {
    const std::span<double> sums = scores.row(label);
    std::ranges::fill(sums, biases(0, label));
    for (std::size_t feature = 0; feature < weights.columns(); ++feature) {
      const double weight = weights(label, feature), origin = origins(label, feature);
      if (weight == 0) continue;
      const double* values = rows.data(feature);
      for (std::size_t row = 0; row < sums.size(); ++row) sums[row] += weight * (values[row] - origin);
    }
  }
}

Matrix LinearModel::operator()(const Matrix& rows) const {
  Matrix scores(weights.rows(), rows.columns());
  score(rows, scores);
  return scores;
}

Scorer load_linear_model(const Fitted& fitted, std::size_t features, std::size_t classes) {
  return LinearModel(fitted, features, classes);
}

}  // namespace eegsweep::kernels::cpu
