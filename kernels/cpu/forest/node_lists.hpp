// A node of a tree holds its rows once for each feature, in that feature's order. Splitting keeps the order,
// so nothing is sorted while a tree grows.
#pragma once

#include <cstddef>
#include <cstdint>

namespace eegsweep::kernels::cpu::forest {

// A training row's number above its weight, which is how often the bootstrap drew it. Rows are numbered
// class by class, so comparing an entry with a class's first possible entry tells its class.
using Entry = std::int32_t;

inline constexpr int weight_bits = 8;  // a row is drawn 256 times with a chance below 1e-500
inline constexpr Entry weight_mask = (1 << weight_bits) - 1;
inline constexpr std::size_t most_rows = (std::size_t{1} << (31 - weight_bits)) - 1;

constexpr Entry first_entry_of(std::size_t row) { return static_cast<Entry>(row << weight_bits); }
constexpr std::size_t row_of(Entry entry) { return static_cast<std::uint32_t>(entry) >> weight_bits; }
constexpr std::int32_t weight_of(Entry entry) { return entry & weight_mask; }

// Most nodes are small, so wider vectors would be mostly empty.
inline constexpr std::size_t most_lanes = 8;

// Vector code reads and writes past the end of a list. What it finds there is stale, but always names a row.
constexpr std::size_t list_stride(std::size_t count) { return count + 2 * most_lanes; }

struct NodeLists {
  Entry* entries = nullptr;
  std::size_t stride = 0;
  std::size_t count = 0;  // distinct rows

  Entry* list(std::size_t feature) const { return entries + feature * stride; }
};

}  // namespace eegsweep::kernels::cpu::forest
