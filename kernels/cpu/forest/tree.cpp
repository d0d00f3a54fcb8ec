// Test rows travel down a tree as it grows, and a branch that none of them reaches is left ungrown. Each node
// has a random stream of its own, seeded by its parent, so the rest of the tree is the same either way.
//
// The larger child takes its parent's memory and the smaller one goes on a stack and is grown first. The
// stack then holds at most twice the root's rows, and the recursion is logarithmic however deep the tree.
#include "kernels/cpu/forest/tree.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "kernels/cpu/forest/partition.hpp"

namespace eegsweep::kernels::cpu::forest {
namespace {

std::size_t stack_levels(std::size_t rows) { return std::bit_width(rows) + 1; }

// Between neighbouring doubles the midpoint may round up, which would send the upper row left.
double threshold_between(double lower, double upper) {
  const double midpoint = lower / 2 + upper / 2;
  return midpoint < upper ? midpoint : lower;
}

bool is_constant(const SortedFeature& feature, const Entry* list, std::size_t count) {
  return feature.has_ties && feature.ranks[row_of(list[0])] == feature.ranks[row_of(list[count - 1])];
}

}  // namespace

TreeGrower::TreeGrower(const SortedRows& rows, const Matrix& test, std::vector<GrownSplit>* grown)
    : rows_(rows),
      test_(test),
      grown_(grown),
      workspace_(rows),
      entries_(rows.features.size() * (2 * rows.count() + stack_levels(rows.count()) * list_stride(0))),
      class_weights_(rows.classes() * stack_levels(rows.count())),
      marks_(rows.count()),
      test_rows_(test.columns()),
      features_(rows.features.size()) {
  std::iota(test_rows_.begin(), test_rows_.end(), 0);
}

void TreeGrower::add_tree(const Bootstrap& sample, TreeSettings settings, std::uint64_t seed,
                          std::span<double> fraction_sums) {
  settings_ = settings;
  fraction_sums_ = fraction_sums;
  const NodeLists lists{entries_.data(), list_stride(sample.distinct_rows()), sample.distinct_rows()};
  const Node root{lists, class_weights_.data(), test_rows_, seed};
  std::copy_n(sample.class_weights().begin(), rows_.classes(), root.class_weights);
  if (!is_worth_splitting(root)) return score_leaf(root);
  for (std::size_t feature = 0; feature < features_.size(); ++feature) {
    std::copy_n(sample.list(feature).begin(), lists.count, lists.list(feature));
  }
  grow(root, lists.list(features_.size()), root.class_weights + rows_.classes());
}

// `node` is worth splitting. The spare memory is the top of the stacks.
void TreeGrower::grow(Node node, Entry* spare_entries, std::int32_t* spare_weights) {
  while (true) {
    Random random(node.seed);
    const std::array seeds = {random.next(), random.next()};
    const SplitQuery query{rows_, node.lists, node.class_weights, draw_features(node.lists, random),
                           settings_.min_leaf};
    const Split split = find_split(query, workspace_, spare_weights);
    if (split.left_count == 0) return score_leaf(node);
    if (grown_ != nullptr) grown_->push_back({node.seed, seeds, split.feature, threshold_of(node, split)});

    const auto [smaller, larger] = make_children(node, split, seeds, spare_entries, spare_weights);
    const bool split_smaller = is_worth_splitting(smaller);
    const bool split_larger = is_worth_splitting(larger);
    if (split_smaller || split_larger) {
      const bool from_end = smaller.lists.count != split.left_count;
      partition({node.lists, smaller.lists, features_.size(), split.feature, from_end, split_smaller},
                marks_);
    }
    if (split_smaller) {
      grow(smaller, smaller.lists.list(features_.size()), spare_weights + rows_.classes());
    } else {
      score_leaf(smaller);
    }
    if (!split_larger) return score_leaf(larger);
    node = larger;
  }
}

// The smaller child, then the larger, complete but for their lists. `spare_weights` come in as the left's.
inline std::array<TreeGrower::Node, 2> TreeGrower::make_children(const Node& node, Split split,
                                                                 std::array<std::uint64_t, 2> seeds,
                                                                 Entry* spare_entries,
                                                                 std::int32_t* spare_weights) {
  // Index 0 is left and 1 is right. Which is smaller is a coin toss, so indexing beats branching.
  const std::size_t left_tests = route_test_rows(node, split);
  const std::array tests = {node.test_rows.first(left_tests), node.test_rows.subspan(left_tests)};
  const std::array<std::size_t, 2> counts = {split.left_count, node.lists.count - split.left_count};
  const std::size_t small = counts[1] < counts[0];
  const std::size_t large = 1 - small;
  for (std::size_t label = 0; label < rows_.classes(); ++label) {
    const std::array weights = {spare_weights[label], node.class_weights[label] - spare_weights[label]};
    spare_weights[label] = weights[small];
    node.class_weights[label] = weights[large];
  }
  const NodeLists on_stack{spare_entries, list_stride(counts[small]), counts[small]};
  const NodeLists in_place{node.lists.entries, node.lists.stride, counts[large]};
  return {Node{on_stack, spare_weights, tests[small], seeds[small]},
          Node{in_place, node.class_weights, tests[large], seeds[large]}};
}

bool TreeGrower::is_worth_splitting(const Node& node) const {
  std::size_t classes_present = 0;
  for (std::size_t label = 0; label < rows_.classes(); ++label) {
    classes_present += node.class_weights[label] > 0;
  }
  return node.lists.count >= 2 * settings_.min_leaf && classes_present > 1 && !node.test_rows.empty();
}

// Draws `predictors` features, and more for as long as all of them are constant in the node.
std::span<const std::uint32_t> TreeGrower::draw_features(const NodeLists& lists, Random& random) {
  std::iota(features_.begin(), features_.end(), 0);
  std::size_t drawn = 0;
  bool any_varies = false;
  for (; drawn < features_.size() && (drawn < settings_.predictors || !any_varies); ++drawn) {
    const auto remaining = static_cast<std::uint32_t>(features_.size() - drawn);
    std::swap(features_[drawn], features_[drawn + random.below(remaining)]);
    const std::uint32_t feature = features_[drawn];
    any_varies = any_varies || !is_constant(rows_.features[feature], lists.list(feature), lists.count);
  }
  return {features_.data(), drawn};
}

inline double TreeGrower::threshold_of(const Node& node, Split split) const {
  const Entry* first_right = node.lists.list(split.feature) + split.left_count;
  const std::vector<double>& train = rows_.features[split.feature].values;
  return threshold_between(train[row_of(first_right[-1])], train[row_of(first_right[0])]);
}

// Moves the test rows that go left to the front, and counts them.
std::size_t TreeGrower::route_test_rows(const Node& node, Split split) {
  const double threshold = threshold_of(node, split);
  const double* values = test_.data(split.feature);
  std::size_t left = 0;
  for (std::uint32_t& slot : node.test_rows) {
    const std::uint32_t row = slot;
    slot = node.test_rows[left];
    node.test_rows[left] = row;
    left += values[row] <= threshold;
  }
  return left;
}

void TreeGrower::score_weighted_leaf(const Node& node) {
  const std::vector<double>& factors = rows_.class_factors;
  const double scale = 1 / std::inner_product(factors.begin(), factors.end(), node.class_weights, 0.0);
  for (const std::uint32_t row : node.test_rows) {
    for (std::size_t label = 0; label < factors.size(); ++label)
      fraction_sums_[row * factors.size() + label] += factors[label] * node.class_weights[label] * scale;
  }
}

void TreeGrower::score_leaf(const Node& node) {
  const std::size_t classes = rows_.classes();
  if (!rows_.class_factors.empty()) return score_weighted_leaf(node);
  const double scale = 1.0 / std::accumulate(node.class_weights, node.class_weights + classes, 0);
  for (const std::uint32_t row : node.test_rows) {
    for (std::size_t label = 0; label < classes; ++label) {
      fraction_sums_[row * classes + label] += node.class_weights[label] * scale;
    }
  }
}

}  // namespace eegsweep::kernels::cpu::forest
