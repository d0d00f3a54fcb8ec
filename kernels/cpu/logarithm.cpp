// The library's scalar logarithm would be a tenth of the cost of a sweep's features.
#include "kernels/cpu/logarithm.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/logarithm.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
constexpr std::size_t lanes = hn::MaxLanes(Tag());

void logarithms_by_row(Matrix& values) {
  const Tag tag;
  for (std::size_t row = 0; row < values.rows(); ++row) {
    double* first = values.data(row);
    std::fill(first + values.columns(), first + values.stride(), 1);  // so the padding becomes 0 again
    for (std::size_t column = 0; column < values.stride(); column += lanes) {
      hn::Store(hn::Log(tag, hn::Load(tag, first + column)), tag, first + column);
    }
  }
}

}  // namespace
}  // namespace eegsweep::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu {

HWY_EXPORT(logarithms_by_row);

void take_logarithms(Matrix& values) { HWY_DYNAMIC_DISPATCH(logarithms_by_row)(values); }

}  // namespace eegsweep::kernels::cpu
#endif
