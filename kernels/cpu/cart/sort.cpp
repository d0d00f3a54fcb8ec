#include "kernels/cpu/cart/sort.hpp"

#include <algorithm>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/cart/sort.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::cart::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// A row's place is the number of smaller values. That takes quadratic time, but has no branch to mispredict.
void sort_by_counting(const Matrix& features, std::uint32_t* order) {
  const hn::ScalableTag<double> tag;
  const hn::ScalableTag<std::int64_t> counter;
  const std::size_t rows = features.columns();
  AlignedVector<std::int64_t> smaller(features.stride());
  std::vector<std::uint32_t> taken(rows);
  for (std::size_t feature = 0; feature < features.rows(); ++feature, order += rows) {
    const double* values = features.data(feature);
    for (std::size_t first = 0; first < rows; first += hn::Lanes(tag)) {
      const auto own = hn::Load(tag, values + first);
      auto count = hn::Zero(counter);
      HWY_UNROLL(4)
      for (std::size_t row = 0; row < rows; ++row)
        count = hn::Sub(count,
                        hn::BitCast(counter, hn::VecFromMask(tag, hn::Lt(hn::Set(tag, values[row]), own))));
      hn::Store(count, counter, &smaller[first]);
    }
    std::ranges::fill(taken, 0);
    for (std::uint32_t row = 0; row < rows; ++row) order[smaller[row] + taken[smaller[row]]++] = row;
  }
}

}  // namespace
}  // namespace eegsweep::kernels::cpu::cart::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu::cart {

HWY_EXPORT(sort_by_counting);

std::vector<std::uint32_t> sort_each_feature(const Matrix& features) {
  constexpr std::size_t most_counted = 600;
  const std::size_t rows = features.columns();
  std::vector<std::uint32_t> order(features.rows() * rows);
  if (rows <= most_counted) {
    HWY_DYNAMIC_DISPATCH(sort_by_counting)(features, order.data());
    return order;
  }
  std::vector<std::pair<double, std::uint32_t>> sorted(rows);
  for (std::size_t feature = 0; feature < features.rows(); ++feature) {
    for (std::uint32_t row = 0; row < rows; ++row) sorted[row] = {features(feature, row), row};
    std::sort(sorted.begin(), sorted.end());
    for (std::size_t place = 0; place < rows; ++place) order[feature * rows + place] = sorted[place].second;
  }
  return order;
}

}  // namespace eegsweep::kernels::cpu::cart
#endif
