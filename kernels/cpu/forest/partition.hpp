#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "kernels/cpu/forest/node_lists.hpp"

namespace eegsweep::kernels::cpu::forest {

// The `child.count` rows at the start or the end of one of the parent's lists are to leave all of them.
struct RowMove {
  const NodeLists& parent;
  const NodeLists& child;
  std::size_t features;
  std::size_t split_feature;
  bool from_end;
  bool fill_child;  // a leaf needs no lists
};

// Keeps every list in order. `marks` has a zero for each training row, before and after.
void partition(const RowMove& move, std::span<std::uint8_t> marks);

}  // namespace eegsweep::kernels::cpu::forest
