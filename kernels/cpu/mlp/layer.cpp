#include "kernels/cpu/mlp/layer.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/mlp/layer.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::mlp::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<float>;
using Pack = hn::Vec<Tag>;
constexpr Tag tag;
constexpr std::size_t lanes = hn::MaxLanes(tag);

void rectify_rows(Layer& layer, std::size_t rows) {
  const std::size_t outputs = layer.outputs;
  for (std::size_t row = 0; row < rows; ++row) {
    float* values = layer.activations.row(row);
    for (std::size_t unit = 0; unit < outputs; unit += lanes)
      hn::Store(hn::Max(hn::Zero(tag), hn::Load(tag, values + unit)), tag, values + unit);
    values[outputs] = 1;
  }
}

void mask_rows(Layer& layer, std::size_t rows) {
  const float* activations = layer.activations.row();
  float* errors = layer.errors.row();
  for (std::size_t at = 0, end = rows * layer.errors.stride; at < end; at += lanes) {
    const auto is_on = hn::Gt(hn::Load(tag, activations + at), hn::Zero(tag));
    hn::Store(hn::IfThenElseZero(is_on, hn::Load(tag, errors + at)), tag, errors + at);
  }
}

HWY_INLINE Pack flushed(Pack values) {
  return hn::IfThenZeroElse(hn::Lt(hn::Abs(values), hn::Set(tag, negligible)), values);
}

HWY_INLINE Pack blended(Pack old, Pack fresh, double decay) {
  return hn::MulAdd(hn::Set(tag, static_cast<float>(1 - decay)), hn::Sub(fresh, old), old);
}

double update_weights(Layer& layer, float rate, float decay) {
  const Pack rates = hn::Set(tag, rate), epsilon = hn::Set(tag, 1e-8F),
             least = hn::Set(tag, negligible * negligible);
  const std::size_t inputs = layer.inputs, outputs = layer.outputs, stride = layer.weights.stride;
  const float* gradients = layer.gradients.row();
  float *weights = layer.weights.row(), *means = layer.means.row(), *squares = layer.squares.row();
  Pack sum = hn::Zero(tag);
  for (std::size_t input = 0; input <= inputs; ++input) {
    const Pack decays = hn::Set(tag, input < inputs ? decay : 0);
    Pack row_sum = hn::Zero(tag);
    for (std::size_t at = input * stride, end = at + outputs; at < end; at += lanes) {
      const Pack weight = hn::Load(tag, weights + at);
      const Pack gradient = flushed(hn::MulAdd(decays, weight, hn::Load(tag, gradients + at)));
      const Pack mean = flushed(blended(hn::Load(tag, means + at), gradient, mean_decay));
      const Pack square =
          hn::Max(least, blended(hn::Load(tag, squares + at), hn::Mul(gradient, gradient), square_decay));
      hn::Store(mean, tag, means + at);
      hn::Store(square, tag, squares + at);
      hn::Store(hn::NegMulAdd(rates, hn::Div(mean, hn::Add(hn::Sqrt(square), epsilon)), weight), tag,
                weights + at);
      row_sum = hn::MulAdd(weight, weight, row_sum);
    }
    if (input < inputs) sum = hn::Add(sum, row_sum);
  }
  return hn::GetLane(hn::SumOfLanes(tag, sum));
}

}  // namespace
}  // namespace eegsweep::kernels::cpu::mlp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu::mlp {

HWY_EXPORT(rectify_rows);
HWY_EXPORT(mask_rows);
HWY_EXPORT(update_weights);

void rectify(Layer& layer, std::size_t rows) { HWY_DYNAMIC_DISPATCH(rectify_rows)(layer, rows); }

void mask_errors(Layer& layer, std::size_t rows) { HWY_DYNAMIC_DISPATCH(mask_rows)(layer, rows); }

double adam_step(Layer& layer, float rate, float decay) {
  return HWY_DYNAMIC_DISPATCH(update_weights)(layer, rate, decay);
}

}  // namespace eegsweep::kernels::cpu::mlp
#endif
