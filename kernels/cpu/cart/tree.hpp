#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/fitted.hpp"

namespace eegsweep::kernels::cpu::cart {

inline constexpr std::size_t any_depth = SIZE_MAX;

struct Node {
  std::size_t feature = 0;
  double threshold = 0;  // a row goes left if its value is at most this
  std::size_t left = 0;  // 0 at a leaf; the right child follows the left
};

struct Tree {
  // Throws Misfitted.
  static Tree load(const Fitted& fitted, std::size_t features, std::size_t classes);
  // `features`, `thresholds` and `lefts` (1 x nodes), and `shares` (classes x nodes).
  Fitted stored() const;

  // The class shares of the node that a row reaches in at most `depth` steps.
  std::span<const double> shares_for(const Matrix& rows, std::size_t row,
                                     std::size_t depth = any_depth) const {
    std::size_t at = 0;
    for (; depth > 0 && nodes[at].left != 0; --depth)
      at = nodes[at].left + (rows(nodes[at].feature, row) <= nodes[at].threshold ? 0 : 1);
    return std::span(shares).subspan(at * classes, classes);
  }

  std::size_t classes = 0;
  std::vector<Node> nodes;
  std::vector<double> shares;  // nodes x classes
};

}  // namespace eegsweep::kernels::cpu::cart
