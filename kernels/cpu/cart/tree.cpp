#include "kernels/cpu/cart/tree.hpp"

#include "kernels/cpu/learning/common.hpp"

namespace eegsweep::kernels::cpu::cart {

Tree Tree::load(const Fitted& fitted, std::size_t features, std::size_t classes) {
  const Matrix& shares = fitted.array("shares", classes);
  const std::size_t count = shares.columns();
  if (count == 0) throw Misfitted("a tree has no nodes");
  const Matrix &splits = fitted.array("features", 1, count),
               &thresholds = fitted.array("thresholds", 1, count), &lefts = fitted.array("lefts", 1, count);
  Tree tree{classes};
  for (std::size_t node = 0; node < count; ++node) {
    // Children come later, so every path ends.
    const std::size_t left = lefts(0, node) == 0 ? 0 : stored_index(lefts(0, node), node + 1, count - 1);
    tree.nodes.push_back({stored_index(splits(0, node), 0, features), thresholds(0, node), left});
    for (std::size_t label = 0; label < classes; ++label) {
      if (!(shares(label, node) >= 0 && shares(label, node) <= 1))
        throw Misfitted("a share is not from 0 to 1");
      tree.shares.push_back(shares(label, node));
    }
  }
  return tree;
}

Fitted Tree::stored() const {
  Matrix splits(1, nodes.size()), thresholds = splits, lefts = splits, by_class(classes, nodes.size());
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    splits(0, node) = static_cast<double>(nodes[node].feature);
    thresholds(0, node) = nodes[node].threshold;
    lefts(0, node) = static_cast<double>(nodes[node].left);
    for (std::size_t label = 0; label < classes; ++label)
      by_class(label, node) = shares[node * classes + label];
  }
  return {{{"features", splits}, {"thresholds", thresholds}, {"lefts", lefts}, {"shares", by_class}}};
}

}  // namespace eegsweep::kernels::cpu::cart
