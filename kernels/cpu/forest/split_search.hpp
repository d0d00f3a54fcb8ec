#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "kernels/cpu/forest/node_lists.hpp"
#include "kernels/cpu/forest/sorted_rows.hpp"

namespace eegsweep::kernels::cpu::forest {

struct SplitQuery {
  const SortedRows& rows;
  const NodeLists& lists;
  const std::int32_t* class_weights;
  std::span<const std::uint32_t> features;  // the candidates
  std::size_t min_leaf;                     // the node has at least twice as many rows
};

struct Split {
  std::uint32_t feature = 0;
  std::uint32_t left_count = 0;  // the rows that go left head the feature's list; 0 if no split is allowed
};

// The split with the least Gini impurity: among equals, the earliest candidate's lowest threshold.
// Fills `left_weights`, by class, if there is a split.
Split find_split(const SplitQuery& query, std::int32_t* left_weights);

}  // namespace eegsweep::kernels::cpu::forest
