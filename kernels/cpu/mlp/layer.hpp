#pragma once

#include <cstddef>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu::mlp {

// Like Matrix, in single precision. Each row has room for one more value.
struct Floats {
  Floats(std::size_t rows, std::size_t columns) : stride(padded<float>(columns + 1)), values(rows * stride) {}

  float* row(std::size_t index = 0) { return values.data() + index * stride; }
  const float* row(std::size_t index = 0) const { return values.data() + index * stride; }

  std::size_t stride;
  AlignedVector<float> values;
};

// The biases are the last row of the weights, since a 1 follows each row of inputs.
struct Layer {
  Layer(std::size_t from, std::size_t to, std::size_t batch)
      : inputs(from),
        outputs(to),
        weights(from + 1, to),
        gradients(weights),
        means(weights),
        squares(weights),
        activations(batch, to),
        errors(activations) {}

  std::size_t inputs, outputs;
  Floats weights, gradients;
  Floats means, squares;       // Adam's moments
  Floats activations, errors;  // batch x outputs
};

inline constexpr double mean_decay = 0.9, square_decay = 0.999;

// Anything smaller counts as 0. Beside Adam's epsilon it is nothing, and denormal numbers are very slow.
inline constexpr float negligible = 1e-15F;

// Applies ReLU to the activations, and puts the 1 after each row.
void rectify(Layer& layer, std::size_t rows);

// Clears the errors of the units that are off.
void mask_errors(Layer& layer, std::size_t rows);

// One step of Adam, with `decay` x weight added to each gradient but the biases'. Returns the sum of the
// squared weights before it.
double adam_step(Layer& layer, float rate, float decay);

}  // namespace eegsweep::kernels::cpu::mlp
