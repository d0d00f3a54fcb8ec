#include "bench/machine_limits.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bench/machine_limits.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::measuring::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
constexpr std::size_t lanes = hn::MaxLanes(Tag());

template <std::size_t count>
double total(const hn::Vec<Tag> (&sums)[count]) {
  auto all = hn::Zero(Tag());
  for (const auto& sum : sums) all = hn::Add(all, sum);
  return hn::GetLane(hn::SumOfLanes(Tag(), all));
}

double multiply_add_chains(std::size_t steps) {
  // Enough to hide the latency of two units in 16 registers, or of four in 32.
  constexpr std::size_t chains = HWY_ARCH_X86 && HWY_TARGET != HWY_AVX3 ? 12 : 20;
  const Tag tag;
  volatile double opaque = 0.5;  // the compiler may neither work the answer out nor drop it
  const auto half = hn::Set(tag, opaque);
  hn::Vec<Tag> sums[chains];
  for (auto& sum : sums) sum = hn::Set(tag, opaque);
  for (std::size_t step = 0; step < steps; ++step) {
#pragma GCC unroll 20
    for (auto& sum : sums) sum = hn::MulAdd(sum, half, half);
  }
  opaque = total(sums);
  return static_cast<double>(2 * lanes * chains * steps);
}

double read_vectors(const kernels::Matrix& values) {
  constexpr std::size_t streams = 4;
  const Tag tag;
  const double* first = values.data();
  const std::size_t size = values.rows() * values.stride(), length = size / (streams * lanes) * lanes;
  hn::Vec<Tag> sums[streams];
  for (auto& sum : sums) sum = hn::Zero(tag);
  for (std::size_t index = 0; index < length; index += lanes) {
    for (std::size_t stream = 0; stream < streams; ++stream)
      sums[stream] = hn::Add(sums[stream], hn::Load(tag, first + stream * length + index));
  }
  for (std::size_t index = streams * length; index < size; index += lanes)
    sums[0] = hn::Add(sums[0], hn::Load(tag, first + index));
  return total(sums);
}

void negate_vectors(kernels::Matrix& values) {
  const Tag tag;
  double* first = values.data();
  for (std::size_t index = 0, size = values.rows() * values.stride(); index < size; index += lanes)
    hn::Store(hn::Neg(hn::Load(tag, first + index)), tag, first + index);
}

}  // namespace
}  // namespace eegsweep::measuring::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::measuring {

HWY_EXPORT(multiply_add_chains);
HWY_EXPORT(read_vectors);
HWY_EXPORT(negate_vectors);

double multiply_add(std::size_t steps) { return HWY_DYNAMIC_DISPATCH(multiply_add_chains)(steps); }
double read_all(const kernels::Matrix& values) { return HWY_DYNAMIC_DISPATCH(read_vectors)(values); }
void negate_all(kernels::Matrix& values) { HWY_DYNAMIC_DISPATCH(negate_vectors)(values); }

}  // namespace eegsweep::measuring
#endif
