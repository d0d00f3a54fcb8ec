#include "kernels/cpu/logistic/softmax.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/logistic/softmax.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::logistic::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

double evaluate_softmax(Softmax& state, const Matrix& logits) {
  const hn::ScalableTag<double> tag;
  const auto zero = hn::Zero(tag), one = hn::Set(tag, 1);
  const auto least = hn::Set(tag, -200);  // far below any c's reach, and far above the denormal numbers
  const std::size_t classes = state.targets.rows(), fixed = classes - logits.rows();
  auto losses = zero;
  for (std::size_t row = 0; row < logits.columns(); row += hn::Lanes(tag)) {
    auto highest = fixed == 1 ? zero : hn::Load(tag, logits.data() + row);
    for (std::size_t logit = 0; logit < logits.rows(); ++logit)
      highest = hn::Max(highest, hn::Load(tag, logits.data(logit) + row));
    auto own = zero, others = zero, shortfall = zero;
    for (std::size_t label = 0; label < classes; ++label) {
      const auto below =
          hn::Sub(label < fixed ? zero : hn::Load(tag, logits.data(label - fixed) + row), highest);
      const auto odds = hn::Exp(tag, hn::Max(below, least));
      const auto target = hn::Load(tag, state.targets.data(label) + row);
      hn::Store(odds, tag, state.probabilities.data(label) + row);
      own = hn::MulAdd(target, odds, own);
      others = hn::MulAdd(hn::Sub(one, target), odds, others);
      shortfall = hn::NegMulAdd(target, below, shortfall);
    }
    const auto weight = hn::Load(tag, state.weights.data() + row);
    losses =
        hn::MulAdd(weight, hn::Add(shortfall, hn::Log1p(tag, hn::Add(others, hn::Sub(own, one)))), losses);
    const auto inverse = hn::Div(one, hn::Add(own, others));
    for (std::size_t label = 0; label < classes; ++label) {
      const auto odds = hn::Load(tag, state.probabilities.data(label) + row);
      const auto is_own = hn::Eq(hn::Load(tag, state.targets.data(label) + row), one);
      hn::Store(hn::Mul(odds, inverse), tag, state.probabilities.data(label) + row);
      hn::Store(hn::Mul(hn::IfThenElse(is_own, hn::Neg(others), odds), hn::Mul(weight, inverse)), tag,
                state.residuals.data(label) + row);
    }
  }
  return hn::GetLane(hn::SumOfLanes(tag, losses));
}

}  // namespace
}  // namespace eegsweep::kernels::cpu::logistic::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu::logistic {

HWY_EXPORT(evaluate_softmax);

double Softmax::evaluate(const Matrix& logits) {
  return HWY_DYNAMIC_DISPATCH(evaluate_softmax)(*this, logits);
}

}  // namespace eegsweep::kernels::cpu::logistic
#endif
