#pragma once

#include "kernels/cpu/forest/node_lists.hpp"
#include "kernels/cpu/forest/sorted_rows.hpp"
#include "kernels/cpu/forest/split_search.hpp"

namespace eegsweep::kernels::cpu::forest {

// Deals each of the parent's lists to the children, in order. One child may take the parent's place.
void partition_lists(const SortedRows& rows, const NodeLists& parent, Split split, const NodeLists& left,
                     const NodeLists& right);

}  // namespace eegsweep::kernels::cpu::forest
