#include "kernels/cpu/cart/grower.hpp"

#include <algorithm>
#include <numeric>
#include <type_traits>

#include "kernels/cpu/cart/sort.hpp"

namespace eegsweep::kernels::cpu::cart {
namespace {

// A later cut must be better by this factor, so that rounding does not choose among equals.
constexpr double clearly_better = 1 + 1e-12;
// The right side's share of the weight is a difference, and is mere rounding below this.
constexpr double least_share = 1e-14;

}  // namespace

Grower::Grower(const Problem& problem)
    : problem_(&problem),
      rows_(problem.labels.size()),
      classes_(problem.classes),
      sorted_(sort_each_feature(problem.train)),
      amounts_(rows_ * classes_),
      goes_left_(rows_) {}

const std::uint32_t* Grower::list_of(std::size_t depth, std::size_t feature) const {
  return (depth == 0 ? sorted_ : lists_[depth % 2]).data() + feature * rows_;
}

// The least Gini impurity is the greatest sum, over both sides, of the squared class weights over the weight.
template <std::size_t fixed>
Grower::Cut Grower::best_cut(const Stretch& stretch, std::span<const double> totals,
                             std::size_t min_leaf) const {
  std::conditional_t<fixed == 0, std::vector<double>, std::array<double, fixed>> left{};
  if constexpr (fixed == 0) left.resize(classes_);
  const double total = std::accumulate(totals.begin(), totals.end(), 0.0);
  Cut best;
  double to_beat = 0;
  for (std::size_t feature = 0; feature < problem_->train.rows(); ++feature) {
    const std::uint32_t* list = list_of(stretch.depth, feature);
    const double* values = problem_->train.data(feature);
    std::ranges::fill(left, 0);
    for (std::size_t middle = stretch.begin + 1; middle + min_leaf <= stretch.end; ++middle) {
      const double* added = &amounts_[list[middle - 1] * left.size()];
      double weight = left[0] += added[0];
      double squares = weight * weight, rest_squares = (totals[0] - weight) * (totals[0] - weight);
      for (std::size_t label = 1; label < left.size(); ++label) {
        const double part = left[label] += added[label], remainder = totals[label] - part;
        weight += part;
        squares += part * part;
        rest_squares += remainder * remainder;
      }
      const double rest = total - weight, purity = squares * rest + rest_squares * weight;
      if (purity <= to_beat * weight * rest) [[likely]]
        continue;
      if (middle < stretch.begin + min_leaf || values[list[middle - 1]] == values[list[middle]] ||
          rest <= least_share * total)
        continue;
      to_beat = clearly_better * purity / (weight * rest);
      best = {feature, middle};
    }
  }
  return best;
}

void Grower::part_rows(const Stretch& stretch, const Cut& cut) {
  const std::uint32_t* chosen = list_of(stretch.depth, cut.feature);
  for (std::size_t place = stretch.begin; place < stretch.end; ++place)
    goes_left_[chosen[place]] = place < cut.middle ? 1 : 0;
  std::vector<std::uint32_t>& deeper = lists_[(stretch.depth + 1) % 2];
  deeper.resize(sorted_.size());
  for (std::size_t feature = 0; feature < problem_->train.rows(); ++feature) {
    const std::uint32_t* from = list_of(stretch.depth, feature);
    std::uint32_t* to = &deeper[feature * rows_];
    std::size_t left = stretch.begin, right = cut.middle;
    for (std::size_t place = stretch.begin; place < stretch.end; ++place) {
      const std::size_t is_left = goes_left_[from[place]];
      to[right + is_left * (left - right)] = from[place];  // a branch would be mispredicted
      left += is_left;
      right += 1 - is_left;
    }
  }
}

void Grower::add_node(Tree& tree, Stretch stretch, const std::uint32_t* list) {
  stretch.node = tree.nodes.size();
  tree.nodes.emplace_back();
  tree.shares.resize(tree.shares.size() + classes_);
  const auto totals = std::span(tree.shares).last(classes_);
  for (std::size_t place = stretch.begin; place < stretch.end; ++place) {
    const int label = problem_->labels[list[place]];
    totals[label] += amounts_[list[place] * classes_ + label];
  }
  if (std::ranges::count_if(totals, [](double total) { return total > 0; }) > 1) open_.push_back(stretch);
}

Tree Grower::grow(std::span<const double> weights, std::size_t depth, std::size_t min_leaf) {
  for (std::size_t row = 0; row < rows_; ++row)
    amounts_[row * classes_ + problem_->labels[row]] = weights[row];
  Tree tree{classes_};  // its shares are weights until the end
  add_node(tree, {0, 0, rows_, 0}, list_of(0, 0));
  while (!open_.empty()) {
    const Stretch stretch = open_.back();
    open_.pop_back();
    if (stretch.depth >= depth || stretch.end - stretch.begin < 2 * min_leaf) continue;
    const auto totals = std::span(tree.shares).subspan(stretch.node * classes_, classes_);
    const Cut cut = classes_ == 2   ? best_cut<2>(stretch, totals, min_leaf)
                    : classes_ == 4 ? best_cut<4>(stretch, totals, min_leaf)
                                    : best_cut<0>(stretch, totals, min_leaf);
    if (cut.middle == 0) continue;
    const std::uint32_t* list = list_of(stretch.depth, cut.feature);
    const double below = problem_->train(cut.feature, list[cut.middle - 1]),
                 above = problem_->train(cut.feature, list[cut.middle]);
    const double midpoint = std::midpoint(below, above);
    tree.nodes[stretch.node] = {cut.feature, midpoint < above ? midpoint : below, tree.nodes.size()};
    const std::size_t waiting = open_.size();
    add_node(tree, {0, stretch.begin, cut.middle, stretch.depth + 1}, list);
    add_node(tree, {0, cut.middle, stretch.end, stretch.depth + 1}, list);
    if (open_.size() > waiting && stretch.depth + 1 < depth) part_rows(stretch, cut);
  }
  for (std::size_t node = 0; node < tree.nodes.size(); ++node) {
    const auto shares = std::span(tree.shares).subspan(node * classes_, classes_);
    const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (double& share : shares) share /= total;
  }
  return tree;
}

}  // namespace eegsweep::kernels::cpu::cart
