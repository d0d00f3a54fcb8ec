#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <tuple>
#include <vector>

#include "kernels/cpu/forest/bootstrap.hpp"
#include "kernels/cpu/forest/node_lists.hpp"
#include "kernels/cpu/forest/sorted_rows.hpp"
#include "kernels/cpu/forest/split_search.hpp"
#include "kernels/matrix.hpp"
#include "kernels/random.hpp"

namespace eegsweep::kernels::cpu::forest {

struct TreeSettings {
  std::size_t predictors = 1;  // at most the number of features
  std::size_t min_leaf = 1;    // distinct rows, whatever their weights

  bool operator<(const TreeSettings& other) const {
    return std::tie(predictors, min_leaf) < std::tie(other.predictors, other.min_leaf);
  }
};

// A node is known by its seed.
struct GrownSplit {
  std::uint64_t seed = 0;
  std::array<std::uint64_t, 2> children{};  // left and right
  std::size_t feature = 0;
  double threshold = 0;
};

// Grows trees one after another in the same memory.
class TreeGrower {
 public:
  // `grown` gets each split, after its parent.
  TreeGrower(const SortedRows& rows, const Matrix& test, std::vector<GrownSplit>* grown = nullptr);

  // Adds the class fractions of each test row's leaf to `fraction_sums` (test rows x classes).
  void add_tree(const Bootstrap& sample, TreeSettings settings, std::uint64_t seed,
                std::span<double> fraction_sums);

 private:
  struct Node {
    NodeLists lists;
    std::int32_t* class_weights;
    std::span<std::uint32_t> test_rows;
    std::uint64_t seed;
  };

  void grow(Node node, Entry* spare_entries, std::int32_t* spare_weights);
  std::array<Node, 2> make_children(const Node& node, Split split, std::array<std::uint64_t, 2> seeds,
                                    Entry* spare_entries, std::int32_t* spare_weights);
  bool is_worth_splitting(const Node& node) const;
  std::span<const std::uint32_t> draw_features(const NodeLists& lists, Random& random);
  double threshold_of(const Node& node, Split split) const;
  std::size_t route_test_rows(const Node& node, Split split);
  void score_leaf(const Node& node);
  void score_weighted_leaf(const Node& node);

  const SortedRows& rows_;
  const Matrix& test_;
  std::vector<GrownSplit>* grown_;
  SplitWorkspace workspace_;
  TreeSettings settings_;
  std::span<double> fraction_sums_;
  std::vector<Entry> entries_;               // a stack of nodes' lists
  std::vector<std::int32_t> class_weights_;  // a stack of nodes' weights
  std::vector<std::uint8_t> marks_;          // by training row
  std::vector<std::uint32_t> test_rows_;     // each node's are adjacent
  std::vector<std::uint32_t> features_;
};

}  // namespace eegsweep::kernels::cpu::forest
