#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kernels/cpu/forest/node_lists.hpp"
#include "kernels/cpu/forest/sorted_rows.hpp"
#include "kernels/random.hpp"

namespace eegsweep::kernels::cpu::forest {

// As many draws as there are training rows, with replacement: the root of a tree.
class Bootstrap {
 public:
  explicit Bootstrap(const SortedRows& rows);

  void draw(Random& random);
  // Draws that tree's sample, and gives the seed of its root.
  std::uint64_t draw_for_tree(std::uint64_t seed, int tree) {
    Random random(seed, tree);
    draw(random);
    return random.next();
  }

  std::size_t distinct_rows() const { return distinct_rows_; }
  std::span<const Entry> list(std::size_t feature) const {
    return {lists_.data() + feature * list_stride(rows_.count()), distinct_rows_};
  }
  std::span<const std::int32_t> class_weights() const { return class_weights_; }

 private:
  const SortedRows& rows_;
  std::vector<Entry> entries_;  // by row
  std::vector<Entry> lists_;
  std::vector<std::int32_t> class_weights_;
  std::size_t distinct_rows_ = 0;
};

}  // namespace eegsweep::kernels::cpu::forest
