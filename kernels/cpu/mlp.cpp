// A network is trained in single precision, and scores rows in double.
#include "kernels/cpu/mlp.hpp"

#include <tuple>

#include "kernels/cpu/learning/common.hpp"
#include "kernels/cpu/learning/multiply.hpp"
#include "kernels/cpu/mlp/trainer.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep::kernels::cpu {
namespace {

constexpr const char* diverged = "the network's loss overflows; standardise the features, or lower the rate";

Matrix network_scores(const Fitted& network, const Matrix& rows) {
  Matrix values;
  for (const Fitted& layer : network.parts) {
    values = transposed_times(layer.array("weights"), &layer == &network.parts.front() ? rows : values);
    const Matrix& biases = layer.array("biases");
    const bool is_hidden = &layer != &network.parts.back();
    for (std::size_t unit = 0; unit < values.rows(); ++unit) {
      for (double& value : values.row(unit)) {
        value += biases(0, unit);
        if (is_hidden) value = std::max(value, 0.0);
      }
    }
  }
  return logits_to_scores(std::move(values));
}

}  // namespace

void mlp_grid(const Problem& problem, std::span<const MlpPoint> points, ScoreSink& sink) {
  const auto place = [](const MlpPoint& point) {
    return std::pair(std::tuple(point.layers, point.units, point.l2, point.rate), point.epochs);
  };
  for (const auto& chain : chains_of(points, place)) {
    mlp::Trainer trainer(problem, points[chain[0]]);
    for (const std::size_t point : chain) {
      if (trainer.train_until(points[point].epochs, &sink)) {
        report_scores(sink, point, network_scores(trainer.network(), problem.test));
      } else {
        sink.reject(point, diverged);
      }
    }
  }
}

Fitted fit_mlp(const Problem& problem, const MlpPoint& point) {
  mlp::Trainer trainer(problem, point);
  if (!trainer.train_until(point.epochs, nullptr)) throw Unsolvable(diverged);
  Fitted network = trainer.network();
  for (const Fitted& layer : network.parts) require_finite(layer.array("weights"));
  return network;
}

Scorer load_mlp(const Fitted& fitted, std::size_t features, std::size_t classes) {
  std::size_t width = features;
  for (const Fitted& layer : fitted.parts) {
    width = layer.array("weights", width).columns();
    layer.array("biases", 1, width);
  }
  if (fitted.parts.empty() || width != (classes == 2 ? 1 : classes))
    throw Misfitted("the network's outputs do not match the classes");
  return [fitted](const Matrix& rows) { return network_scores(fitted, rows); };
}

}  // namespace eegsweep::kernels::cpu
