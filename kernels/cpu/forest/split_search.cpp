// With weights W in the node and w left of a threshold, of which Wk and wk are of class k, the Gini impurity
// falls in proportion to the sum over k of (wk W - Wk w)^2 / (w (W - w)). Running sums give that gain for a
// vector of thresholds at a time. It is taken in single precision: gains within about 1e-6 may swap places.
#include "kernels/cpu/forest/split_search.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/forest/split_search.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::forest::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<std::int32_t, most_lanes> di;
constexpr hn::CappedTag<float, most_lanes> df;
constexpr std::size_t lanes = hn::MaxLanes(di);
using Integers = hn::Vec<decltype(di)>;
using Floats = hn::Vec<decltype(df)>;
using FloatMask = hn::Mask<hn::CappedTag<float, most_lanes>>;

HWY_INLINE Integers splat(std::size_t value) { return hn::Set(di, static_cast<std::int32_t>(value)); }

// Inclusive sums across the lanes, on top of `carry`, which takes up their total.
HWY_INLINE Integers running_sums(Integers values, Integers& carry) {
#if HWY_TARGET == HWY_SCALAR
  return carry = hn::Add(carry, values);
#else
  values = hn::Add(values, hn::ShiftLeftLanes<1>(di, values));
  values = hn::Add(values, hn::ShiftLeftLanes<2>(di, values));
  Integers total = hn::Broadcast<3>(values);
#if HWY_MAX_BYTES > 16  // the steps above stay within blocks of four lanes
  const Integers other_block = hn::SwapAdjacentBlocks(total);
  values = hn::Add(values, hn::AndNot(hn::VecFromMask(di, hn::FirstN(di, 4)), other_block));
  total = hn::Add(total, other_block);
#endif
  values = hn::Add(values, carry);
  carry = hn::Add(carry, total);
  return values;
#endif
}

// Each lane's best split so far. A key is (candidate, left count); the lowest key wins among equal gains.
struct Leaders {
  Floats gains;
  Integers keys;

  HWY_INLINE void offer(Floats gain, Integers key, FloatMask allowed) {
    const FloatMask better = hn::And(allowed, hn::Gt(gain, gains));
    gains = hn::IfThenElse(better, gain, gains);
    keys = hn::IfThenElse(hn::RebindMask(di, better), key, keys);
  }
};

}  // namespace

Split search(const SplitQuery& query, std::int32_t* left_weights) {
  const SortedRows& rows = query.rows;
  const std::size_t classes = rows.classes();
  const std::size_t most_left = query.lists.count - query.min_leaf;
  const Floats total =
      hn::Set(df, static_cast<float>(std::accumulate(query.class_weights, query.class_weights + classes, 0)));
  std::vector<std::int32_t> carries(classes * lanes);
  Split best;
  float best_gain = -1;
  for (const std::uint32_t feature : query.features) {
    const Entry* list = query.lists.list(feature);
    std::fill(carries.begin(), carries.end(), 0);
    Integers carry = hn::Zero(di);
    Leaders leaders{hn::Set(df, -1), hn::Zero(di)};
    for (std::size_t i = 0; i < most_left; i += lanes) {
      const Integers entries = hn::LoadU(di, list + i);
      const Integers weights = hn::And(entries, hn::Set(di, weight_mask));
      const Floats left = hn::ConvertTo(df, running_sums(weights, carry));
      Floats squares = hn::Zero(df);
      for (std::size_t label = 0; label < classes; ++label) {
        const auto member =
            hn::AndNot(hn::Lt(entries, hn::Set(di, first_entry_of(rows.class_starts[label]))),
                       hn::Lt(entries, hn::Set(di, first_entry_of(rows.class_starts[label + 1]))));
        Integers class_carry = hn::LoadU(di, &carries[label * lanes]);
        const Floats class_left =
            hn::ConvertTo(df, running_sums(hn::IfThenElseZero(member, weights), class_carry));
        hn::StoreU(class_carry, di, &carries[label * lanes]);
        const Floats excess = hn::MulSub(
            class_left, total, hn::Mul(left, hn::Set(df, static_cast<float>(query.class_weights[label]))));
        squares = hn::MulAdd(excess, excess, squares);
      }
      const Integers counts = hn::Add(hn::Iota(di, 1), splat(i));
      auto allowed = hn::And(hn::Gt(counts, splat(query.min_leaf - 1)), hn::Lt(counts, splat(most_left + 1)));
      if (rows.features[feature].has_ties) {
        const std::int32_t* ranks = rows.features[feature].ranks.data();
        allowed = hn::And(
            allowed,
            hn::Lt(hn::GatherIndex(di, ranks, hn::ShiftRight<weight_bits>(entries)),
                   hn::GatherIndex(di, ranks, hn::ShiftRight<weight_bits>(hn::LoadU(di, list + i + 1)))));
      }
      leaders.offer(hn::Div(squares, hn::Mul(left, hn::Sub(total, left))), counts,
                    hn::RebindMask(df, allowed));
    }
    const Floats top = hn::MaxOfLanes(df, leaders.gains);
    if (hn::GetLane(top) > best_gain) {
      best_gain = hn::GetLane(top);
      best = {feature, static_cast<std::uint32_t>(hn::GetLane(
                           hn::MinOfLanes(di, hn::IfThenElse(hn::RebindMask(di, hn::Eq(top, leaders.gains)),
                                                             leaders.keys, splat(most_rows)))))};
    }
  }
  std::fill_n(left_weights, classes, 0);
  for (const Entry entry : std::span(query.lists.list(best.feature), best.left_count))
    left_weights[rows.labels[row_of(entry)]] += weight_of(entry);
  return best;
}

}  // namespace eegsweep::kernels::cpu::forest::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu::forest {

HWY_EXPORT(search);

Split find_split(const SplitQuery& query, std::int32_t* left_weights) {
  return HWY_DYNAMIC_DISPATCH(search)(query, left_weights);
}

}  // namespace eegsweep::kernels::cpu::forest
#endif
