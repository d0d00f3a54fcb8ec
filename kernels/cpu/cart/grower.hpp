// Grows CART trees on rows of any weights. (The forest's trees count draws, in integers.) Features are sorted
// once, and a node's rows stay sorted as they are parted.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/cpu/cart/tree.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu::cart {

class Grower {
 public:
  explicit Grower(const Problem& problem);

  // `weights` has a positive value for each training row.
  Tree grow(std::span<const double> weights, std::size_t depth, std::size_t min_leaf);

 private:
  // A node's rows are at these places in each feature's list.
  struct Stretch {
    std::size_t node, begin, end, depth;
  };
  struct Cut {
    std::size_t feature = 0;
    std::size_t middle = 0;  // where the right child's rows begin; 0 if no cut is allowed
  };

  const std::uint32_t* list_of(std::size_t depth, std::size_t feature) const;
  // `fixed` is the number of classes, or 0 for any.
  template <std::size_t fixed>
  Cut best_cut(const Stretch& stretch, std::span<const double> totals, std::size_t min_leaf) const;
  void part_rows(const Stretch& stretch, const Cut& cut);
  // Adds the node of these rows to the tree, and to the open ones unless it is pure.
  void add_node(Tree& tree, Stretch stretch, const std::uint32_t* list);

  const Problem* problem_;
  std::size_t rows_, classes_;
  std::vector<std::uint32_t> sorted_;                // features x rows: the root's lists
  std::array<std::vector<std::uint32_t>, 2> lists_;  // those of even and of odd depths
  std::vector<double> amounts_;                      // rows x classes: a row's weight, under its class
  std::vector<std::uint8_t> goes_left_;
  std::vector<Stretch> open_;
};

}  // namespace eegsweep::kernels::cpu::cart
