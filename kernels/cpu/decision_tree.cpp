// A shallow tree is the top of a deeper one, so a chain grows its deepest alone.
#include "kernels/cpu/decision_tree.hpp"

#include "kernels/cpu/cart/grower.hpp"
#include "kernels/cpu/learning/common.hpp"

namespace eegsweep::kernels::cpu {
namespace {

Matrix tree_scores(const cart::Tree& tree, const Matrix& rows, std::size_t depth) {
  Matrix scores(tree.classes, rows.columns());
  for (std::size_t row = 0; row < rows.columns(); ++row) {
    const auto shares = tree.shares_for(rows, row, depth);
    for (std::size_t label = 0; label < tree.classes; ++label) scores(label, row) = shares[label];
  }
  return scores;
}

}  // namespace

void tree_grid(const Problem& problem, std::span<const TreePoint> points, ScoreSink& sink) {
  cart::Grower grower(problem);
  const std::vector<double> weights = row_weights(problem);
  for (const auto& chain :
       chains_of(points, [](const TreePoint& point) { return std::pair(point.min_leaf, point.depth); })) {
    const TreePoint& deepest = points[chain.back()];
    const cart::Tree tree = grower.grow(weights, deepest.depth, deepest.min_leaf);
    for (const std::size_t point : chain)
      sink.accept(point, tree_scores(tree, problem.test, points[point].depth), true);
  }
}

Fitted fit_tree(const Problem& problem, const TreePoint& point) {
  return cart::Grower(problem).grow(row_weights(problem), point.depth, point.min_leaf).stored();
}

Scorer load_tree(const Fitted& fitted, std::size_t features, std::size_t classes) {
  return [tree = cart::Tree::load(fitted, features, classes)](const Matrix& rows) {
    return tree_scores(tree, rows, cart::any_depth);
  };
}

}  // namespace eegsweep::kernels::cpu
