// A stable partition without branches: a vector of entries is shuffled once for each child, by a table, and
// stored whole. Stale entries beyond a list's end land beyond the children's ends, so the tail needs no care.
#include "kernels/cpu/forest/partition.hpp"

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

using Vector = hn::Vec<decltype(d)>;

// A set of lanes has a bit for each.
constexpr std::size_t all_lanes = (1 << lanes) - 1;

// For each set, the lanes in it. Highway 1.0's Compress rebuilds such a table at every call.
struct Shuffles {
  constexpr Shuffles() {
    for (std::size_t set = 0; set <= all_lanes; ++set) {
      std::size_t count = 0;
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        if ((set >> lane & 1) != 0) sources[set][count++] = static_cast<std::int32_t>(lane);
      }
    }
  }
  alignas(sizeof(Entry) * most_lanes) std::int32_t sources[all_lanes + 1][lanes] = {};
};
constexpr Shuffles shuffles;

HWY_INLINE Vector pick(Vector entries, std::size_t set) {
  return hn::TableLookupLanes(entries, hn::SetTableIndices(d, shuffles.sources[set]));
}

// Plain loads beat a gather instruction.
HWY_INLINE std::size_t marked_lanes(const Entry* entries, const std::uint8_t* marks) {
  std::size_t set = 0;
#pragma GCC unroll 8
  for (std::size_t lane = 1; lane <= lanes; ++lane) set = 2 * set + marks[row_of(entries[lanes - lane])];
  return set;
}

// Removes the marked entries from `list`; they go to `marked` if they are wanted.
template <bool wanted>
HWY_INLINE void deal(Entry* list, std::size_t count, const std::uint8_t* marks, Entry* marked) {
  Entry* unmarked = list;
  for (const Entry* end = list + count; list < end; list += lanes) {
    const std::size_t set = marked_lanes(list, marks);
    const Vector entries = hn::LoadU(d, list);
    if constexpr (wanted) hn::StoreU(pick(entries, set), d, marked);
    hn::StoreU(pick(entries, set ^ all_lanes), d, unmarked);
    marked += hwy::PopCount(set);
    unmarked += hwy::PopCount(set ^ all_lanes);
  }
}

// Front to back, so `to` may lie before `from` in the same list.
HWY_INLINE void copy(const Entry* from, std::size_t count, Entry* to) {
  for (std::size_t i = 0; i < count; i += lanes) hn::StoreU(hn::LoadU(d, from + i), d, to + i);
}

HWY_INLINE void set_marks(std::span<const Entry> entries, std::uint8_t mark, std::uint8_t* marks) {
#pragma GCC unroll 4
  for (const Entry entry : entries) marks[row_of(entry)] = mark;
}

}  // namespace

void move_rows(const RowMove& move, std::uint8_t* marks) {
  const NodeLists parent = move.parent;
  const NodeLists child = move.child;
  const std::size_t staying = parent.count - child.count;
  Entry* split_list = parent.list(move.split_feature);
  const std::span moving(child.list(move.split_feature), child.count);
  copy(split_list + staying * move.from_end, child.count, moving.data());
  copy(split_list + child.count, staying * !move.from_end, split_list);

  set_marks(moving, 1, marks);
  for (std::size_t other = 0; other + 1 < move.features; ++other) {
    const std::size_t feature = other + (other >= move.split_feature);
    if (move.fill_child) {
      deal<true>(parent.list(feature), parent.count, marks, child.list(feature));
    } else {
      deal<false>(parent.list(feature), parent.count, marks, child.list(feature));
    }
  }
  set_marks(moving, 0, marks);
}

}  // namespace eegsweep::kernels::cpu::forest::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu::forest {

HWY_EXPORT(move_rows);

void partition(const RowMove& move, std::span<std::uint8_t> marks) {
  HWY_DYNAMIC_DISPATCH(move_rows)(move, marks.data());
}

}  // namespace eegsweep::kernels::cpu::forest
#endif
