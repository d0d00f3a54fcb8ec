#include "kernels/cpu/mlp/trainer.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "kernels/cpu/learning/common.hpp"
#include "kernels/cpu/learning/multiply.hpp"

namespace eegsweep::kernels::cpu::mlp {
namespace {

// These are scikit-learn's defaults.
constexpr std::size_t batch_rows = 200, most_idle_epochs = 10;
constexpr double least_gain = 1e-4;

float to_single(double value) {
  constexpr double most = std::numeric_limits<float>::max();
  return std::abs(value) < 1e-30 ? 0 : static_cast<float>(std::clamp(value, -most, most));
}

}  // namespace

Trainer::Trainer(const Problem& problem, const MlpPoint& point)
    : labels_(problem.labels),
      row_weights_(row_weights(problem)),
      point_(point),
      random_(problem.seed, 0),
      order_(labels_.size()),
      rows_(labels_.size(), problem.train.rows()),
      batch_(labels_.size() > batch_rows ? batch_rows : 0, problem.train.rows()),
      flipped_(std::max<std::size_t>(point.units, problem.classes), point.units),
      odds_(problem.classes) {
  std::iota(order_.begin(), order_.end(), 0);
  std::size_t inputs = problem.train.rows();
  for (const std::size_t row : order_) {
    for (std::size_t input = 0; input < inputs; ++input)
      rows_.row(row)[input] = to_single(problem.train(input, row));
    rows_.row(row)[inputs] = 1;
  }
  for (std::size_t index = 0; index <= point.layers; ++index) {
    const std::size_t outputs = index < point.layers ? point.units : odds_.size() == 2 ? 1 : odds_.size();
    Layer& layer = layers_.emplace_back(inputs, outputs, std::min(batch_rows, order_.size()));
    const double bound = std::sqrt(6 / static_cast<double>(inputs + outputs));
    for (std::size_t input = 0; input <= inputs; ++input) {
      std::generate_n(layer.weights.row(input), outputs,
                      [&] { return static_cast<float>(bound * (2 * random_.uniform() - 1)); });
    }
    inputs = outputs;
  }
}

double Trainer::set_output_errors(std::span<const std::size_t> batch, double total_weight) {
  Layer& last = layers_.back();
  const std::size_t fixed = odds_.size() - last.outputs;  // of two classes, the first has the logit 0
  double loss = 0;
  for (std::size_t row = 0; row < batch.size(); ++row) {
    odds_[0] = 0;
    std::copy_n(last.activations.row(row), last.outputs, &odds_[fixed]);
    const double highest = std::ranges::max(odds_);
    double total = 0;
    for (double& value : odds_)
      total += value = value == highest ? 1 : std::exp(std::max(value - highest, -200.0));
    const auto own = static_cast<std::size_t>(labels_[batch[row]]);
    const double share = row_weights_[batch[row]] / total_weight, inverse = 1 / total;
    loss -= share * std::log(std::max(odds_[own] * inverse, std::numeric_limits<double>::epsilon()));
    for (std::size_t label = fixed; label < odds_.size(); ++label) {
      const double error = share * (odds_[label] * inverse - (label == own ? 1 : 0));
      last.errors.row(row)[label - fixed] = std::abs(error) < negligible ? 0 : static_cast<float>(error);
    }
  }
  return loss;
}

void Trainer::pass_errors_back(const Layer& layer, Layer& earlier, std::size_t rows) {
  for (std::size_t output = 0; output < layer.outputs; ++output) {
    float* flipped = flipped_.row(output);
    for (std::size_t input = 0; input < layer.inputs; ++input)
      flipped[input] = layer.weights.row(input)[output];
  }
  multiply({rows, layer.outputs, layer.inputs, layer.errors.row(), layer.errors.stride, 1, flipped_.row(),
            flipped_.stride, earlier.errors.row(), earlier.errors.stride});
  mask_errors(earlier, rows);
}

double Trainer::train_batch(const Floats& inputs, std::span<const std::size_t> batch) {
  const auto inputs_of = [&](std::size_t index) {
    return index == 0 ? &inputs : &layers_[index - 1].activations;
  };
  for (std::size_t index = 0; index < layers_.size(); ++index) {
    Layer& layer = layers_[index];
    multiply({batch.size(), layer.inputs + 1, layer.outputs, inputs_of(index)->row(),
              inputs_of(index)->stride, 1, layer.weights.row(), layer.weights.stride, layer.activations.row(),
              layer.activations.stride});
    if (index + 1 < layers_.size()) rectify(layer, batch.size());
  }
  double total_weight = 0;
  for (const std::size_t row : batch) total_weight += row_weights_[row];
  double loss = set_output_errors(batch, total_weight);

  const auto step = static_cast<double>(++steps_);
  const double rate =
      point_.rate * std::sqrt(1 - std::pow(square_decay, step)) / (1 - std::pow(mean_decay, step));
  const double decay = point_.l2 / total_weight;
  for (std::size_t index = layers_.size(); index-- > 0;) {
    Layer& layer = layers_[index];
    multiply({layer.inputs + 1, batch.size(), layer.outputs, inputs_of(index)->row(), 1,
              inputs_of(index)->stride, layer.errors.row(), layer.errors.stride, layer.gradients.row(),
              layer.gradients.stride});
    if (index > 0) pass_errors_back(layer, layers_[index - 1], batch.size());
    loss += decay / 2 * adam_step(layer, static_cast<float>(rate), static_cast<float>(decay));
  }
  return loss;
}

double Trainer::train_epoch() {
  if (order_.size() <= batch_rows) return train_batch(rows_, order_);
  random_.shuffle(std::span(order_));
  double sum = 0;
  for (std::size_t first = 0; first < order_.size(); first += batch_rows) {
    const auto batch = std::span(order_).subspan(first, std::min(batch_rows, order_.size() - first));
    for (std::size_t row = 0; row < batch.size(); ++row)
      std::copy_n(rows_.row(batch[row]), rows_.stride, batch_.row(row));
    sum += train_batch(batch_, batch) * static_cast<double>(batch.size());
  }
  return sum / static_cast<double>(order_.size());
}

bool Trainer::train_until(std::size_t epochs, const ScoreSink* sink) {
  for (; epochs_ < epochs && idle_epochs_ <= most_idle_epochs && std::isfinite(loss_); ++epochs_) {
    if (sink != nullptr) sink->throw_if_cancelled();
    loss_ = train_epoch();
    idle_epochs_ = loss_ > best_loss_ - least_gain ? idle_epochs_ + 1 : 0;
    best_loss_ = std::min(best_loss_, loss_);
  }
  return std::isfinite(loss_);
}

Fitted Trainer::network() const {
  Fitted network;
  for (const Layer& layer : layers_) {
    auto& arrays = network.parts.emplace_back().arrays;
    Matrix& weights = arrays["weights"] = Matrix(layer.inputs, layer.outputs);
    Matrix& biases = arrays["biases"] = Matrix(1, layer.outputs);
    for (std::size_t input = 0; input < layer.inputs; ++input)
      std::copy_n(layer.weights.row(input), layer.outputs, weights.data(input));
    std::copy_n(layer.weights.row(layer.inputs), layer.outputs, biases.data());
  }
  return network;
}

}  // namespace eegsweep::kernels::cpu::mlp
