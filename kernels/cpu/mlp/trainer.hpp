#pragma once

#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "kernels/cpu/mlp.hpp"
#include "kernels/cpu/mlp/layer.hpp"
#include "kernels/random.hpp"

namespace eegsweep::kernels::cpu::mlp {

class Trainer {
 public:
  Trainer(const Problem& problem, const MlpPoint& point);

  // Goes on until there have been so many epochs, or the loss has stopped falling. Returns whether the loss
  // is finite. `sink` may be null.
  bool train_until(std::size_t epochs, const ScoreSink* sink);
  Fitted network() const;

 private:
  double train_epoch();
  // Each returns the batch's loss. `inputs` holds the batch's rows.
  double train_batch(const Floats& inputs, std::span<const std::size_t> batch);
  double set_output_errors(std::span<const std::size_t> batch, double total_weight);
  void pass_errors_back(const Layer& layer, Layer& earlier, std::size_t rows);

  std::span<const int> labels_;
  std::vector<double> row_weights_;
  MlpPoint point_;
  Random random_;
  std::vector<std::size_t> order_;
  Floats rows_, batch_, flipped_;
  std::vector<Layer> layers_;
  std::vector<double> odds_;  // for each class
  std::size_t epochs_ = 0, steps_ = 0, idle_epochs_ = 0;
  double loss_ = 0, best_loss_ = HUGE_VAL;
};

}  // namespace eegsweep::kernels::cpu::mlp
