// Distances are sums of squared differences, which cannot cancel, so equal rows are at exactly zero.
#include "kernels/cpu/learning/nearest.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/learning/nearest.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Pack = hn::Vec<Tag>;
constexpr Tag tag;
constexpr std::size_t lanes = hn::MaxLanes(tag);
constexpr std::size_t together = padded(1);  // test rows; the last group reads the padding

// Each test row's nearest so far, as a heap with the farthest on top.
struct Candidates {
  std::vector<Neighbour> heaps[together];
  double limits[together];  // a row that is farther cannot get in
  std::size_t count;
};

HWY_NOINLINE void offer(Candidates& candidates, std::size_t test, std::span<const double> distances,
                        std::size_t first) {
  std::vector<Neighbour>& heap = candidates.heaps[test];
  for (std::size_t lane = 0; lane < distances.size(); ++lane) {
    if (heap.size() == candidates.count) {
      if (distances[lane] >= heap[0].squared_distance) continue;
      std::pop_heap(heap.begin(), heap.end());
      heap.pop_back();
    }
    heap.push_back({distances[lane], first + lane});
    std::push_heap(heap.begin(), heap.end());
  }
  if (heap.size() == candidates.count) candidates.limits[test] = heap[0].squared_distance;
}

void scan_training_rows(const Matrix& train, const Matrix& test, std::size_t top, Candidates& candidates) {
  const std::size_t used = std::min(together, test.columns() - top);
  for (std::size_t first = 0; first < train.columns(); first += lanes) {
    Pack sums[together];  // std::array cannot hold NEON vectors under run-time dispatch
    for (Pack& sum : sums) sum = hn::Zero(tag);
    for (std::size_t feature = 0; feature < train.rows(); ++feature) {
      const Pack values = hn::Load(tag, train.data(feature) + first);
      const double* others = test.data(feature) + top;
      HWY_UNROLL(8)
      for (std::size_t row = 0; row < together; ++row) {
        const Pack difference = hn::Sub(values, hn::Set(tag, others[row]));
        sums[row] = hn::MulAdd(difference, difference, sums[row]);
      }
    }
    HWY_UNROLL(8)
    for (std::size_t row = 0; row < together; ++row) {
      if (row >= used || hn::AllFalse(tag, hn::Le(sums[row], hn::Set(tag, candidates.limits[row])))) continue;
      HWY_ALIGN double distances[lanes];
      hn::Store(sums[row], tag, distances);
      offer(candidates, row, {distances, std::min(lanes, train.columns() - first)}, first);
    }
  }
}

void find_neighbours(const Matrix& train, const Matrix& test, std::size_t count,
                     const NeighbourVisitor& visit) {
  Candidates candidates{.count = count};
  for (auto& heap : candidates.heaps) heap.reserve(count);
  for (std::size_t top = 0; top < test.columns(); top += together) {
    std::ranges::fill(candidates.limits, HUGE_VAL);
    scan_training_rows(train, test, top, candidates);
    for (std::size_t row = top; row < std::min(top + together, test.columns()); ++row) {
      std::vector<Neighbour>& heap = candidates.heaps[row - top];
      std::sort_heap(heap.begin(), heap.end());
      visit(row, heap);
      heap.clear();
    }
  }
}

}  // namespace
}  // namespace eegsweep::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu {

HWY_EXPORT(find_neighbours);

void visit_neighbours(const Matrix& train, const Matrix& test, std::size_t count,
                      const NeighbourVisitor& visit) {
  HWY_DYNAMIC_DISPATCH(find_neighbours)(train, test, count, visit);
}

}  // namespace eegsweep::kernels::cpu
#endif
