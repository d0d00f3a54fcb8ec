// Each tree is a part. Its `splits` are 4 x splits: feature, threshold, left and right. A child is a later
// split, or else a column of `leaves` (classes x leaves), counted on from the number of splits.
#include "kernels/cpu/forest_model.hpp"

#include <algorithm>
#include <map>
#include <vector>

#include "kernels/cpu/forest/tree.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep::kernels::cpu {
namespace {

enum SplitRow { split_feature, split_threshold, split_left, split_right, split_rows };

std::size_t leaf_of(const Matrix& splits, const Matrix& features, std::size_t row) {
  std::size_t node = 0;
  while (node < splits.columns()) {
    const double value = features(static_cast<std::size_t>(splits(split_feature, node)), row);
    node = static_cast<std::size_t>(
        splits(value <= splits(split_threshold, node) ? split_left : split_right, node));
  }
  return node - splits.columns();
}

Matrix split_table(const std::vector<forest::GrownSplit>& grown) {
  std::map<std::uint64_t, std::size_t> numbers;
  for (const forest::GrownSplit& split : grown) numbers.emplace(split.seed, numbers.size());
  Matrix splits(split_rows, grown.size());
  for (std::size_t node = 0; node < grown.size(); ++node) {
    splits(split_feature, node) = static_cast<double>(grown[node].feature);
    splits(split_threshold, node) = grown[node].threshold;
    for (const std::size_t side : {0, 1}) {
      splits(split_left + side, node) =
          static_cast<double>(numbers.emplace(grown[node].children[side], numbers.size()).first->second);
    }
  }
  return splits;
}

void check_tree(const Matrix& splits, std::size_t features) {
  const auto is_within = [](double value, std::size_t first, std::size_t end) {
    return value >= static_cast<double>(first) && value < static_cast<double>(end);
  };
  const std::size_t nodes = 2 * splits.columns() + 1;
  for (std::size_t node = 0; node < splits.columns(); ++node) {
    if (!is_within(splits(split_feature, node), 0, features) ||
        !is_within(splits(split_left, node), node + 1, nodes) ||
        !is_within(splits(split_right, node), node + 1, nodes))
      throw Misfitted("a tree's nodes do not fit together");
  }
}

}  // namespace

// The training rows stand in for test rows: they reach every leaf, and bring back its class fractions.
Fitted fit_forest(const Problem& problem, const ForestPoint& point) {
  const std::size_t count = problem.train.columns(), classes = problem.classes;
  if (count > forest::most_rows) throw Unsolvable("a forest takes at most 8,388,607 training rows");
  const forest::SortedRows rows(problem);
  forest::Bootstrap sample(rows);
  std::vector<forest::GrownSplit> grown;
  forest::TreeGrower grower(rows, problem.train, &grown);
  const forest::TreeSettings settings{std::min<std::size_t>(point.predictors, problem.train.rows()),
                                      static_cast<std::size_t>(point.min_leaf)};
  Fitted fitted;
  for (int tree = 0; tree < point.trees; ++tree) {
    std::vector<double> fractions(count * classes);
    grown.clear();
    grower.add_tree(sample, settings, sample.draw_for_tree(problem.seed, tree), fractions);
    const Matrix splits = split_table(grown);
    Matrix leaves(classes, grown.size() + 1);
    for (std::size_t row = 0; row < count; ++row) {
      const std::size_t leaf = leaf_of(splits, problem.train, row);
      for (std::size_t label = 0; label < classes; ++label)
        leaves(label, leaf) = fractions[row * classes + label];
    }
    fitted.parts.push_back({{{"splits", splits}, {"leaves", leaves}}});
  }
  return fitted;
}

Scorer load_forest(const Fitted& fitted, std::size_t features, std::size_t classes) {
  if (fitted.parts.empty()) throw Misfitted("a forest has no trees");
  std::vector<std::pair<Matrix, Matrix>> trees;
  for (const Fitted& tree : fitted.parts) {
    const Matrix& splits = tree.array("splits", split_rows);
    check_tree(splits, features);
    trees.emplace_back(splits, tree.array("leaves", classes, splits.columns() + 1));
  }
  return [trees, classes](const Matrix& given) {
    Matrix scores(classes, given.columns());
    for (std::size_t row = 0; row < given.columns(); ++row) {
      for (const auto& [splits, leaves] : trees) {
        const std::size_t leaf = leaf_of(splits, given, row);
        for (std::size_t label = 0; label < classes; ++label) scores(label, row) += leaves(label, leaf);
      }
      for (std::size_t label = 0; label < classes; ++label)
        scores(label, row) /= static_cast<double>(trees.size());
    }
    return scores;
  };
}

}  // namespace eegsweep::kernels::cpu
