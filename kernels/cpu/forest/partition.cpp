// A stable partition without branches: a vector of entries is shuffled once for each child, by a table, and
// stored whole. Stale entries beyond a list's end land beyond the children's ends, so the tail needs no care.
#include "kernels/cpu/forest/partition.hpp"

#include <array>
#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/forest/partition.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::forest::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<Entry, most_lanes> d;
constexpr std::size_t lanes = hn::MaxLanes(d);

}  // namespace

void deal(const SortedRows& rows, const NodeLists& parent, Split split, const NodeLists& left,
          const NodeLists& right) {
  const std::int32_t* ranks = rows.features[split.feature].ranks.data();
  const auto limit = hn::Set(d, ranks[row_of(parent.list(split.feature)[split.left_count])]);
  const std::size_t count = parent.count;
  for (std::size_t feature = 0; feature < rows.features.size(); ++feature) {
    const Entry* list = parent.list(feature);
    Entry* to_left = left.list(feature);
    Entry* to_right = right.list(feature);
    for (std::size_t i = 0; i < count; i += lanes) {
      const auto entries = hn::LoadU(d, list + i);
      const auto goes_left = hn::Lt(hn::GatherIndex(d, ranks, hn::ShiftRight<weight_bits>(entries)), limit);
      to_left += hn::CompressStore(entries, goes_left, d, to_left);
      to_right += hn::CompressStore(entries, hn::Not(goes_left), d, to_right);
    }
  }
}

}  // namespace eegsweep::kernels::cpu::forest::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu::forest {

HWY_EXPORT(deal);

void partition_lists(const SortedRows& rows, const NodeLists& parent, Split split, const NodeLists& left,
                     const NodeLists& right) {
  HWY_DYNAMIC_DISPATCH(deal)(rows, parent, split, left, right);
}

}  // namespace eegsweep::kernels::cpu::forest
#endif
