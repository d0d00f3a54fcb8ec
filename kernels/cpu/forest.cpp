// Random forests. Features are sorted once, each bootstrap sample serves every chain, and a chain grows its
// largest forest alone, reporting the smaller ones on the way. No tree is stored.
#include "kernels/cpu/forest.hpp"

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "kernels/cpu/forest/bootstrap.hpp"
#include "kernels/cpu/forest/sorted_rows.hpp"
#include "kernels/cpu/forest/tree.hpp"

namespace eegsweep::kernels::cpu {
namespace {

struct Chain {
  std::multimap<int, std::size_t> waiting;  // the points not yet reported, by their number of trees
  std::vector<double> fraction_sums;        // test rows x classes, over the trees so far
};

using Chains = std::map<forest::TreeSettings, Chain>;

Chains form_chains(const Problem& problem, std::span<const ForestPoint> points, ScoreSink& sink) {
  Chains chains;
  for (std::size_t point = 0; point < points.size(); ++point) {
    const auto [trees, predictors, min_leaf] = points[point];
    if (std::min({trees, predictors, min_leaf}) < 1) {
      sink.reject(point, "trees, predictors and min_leaf must be at least 1");
    } else if (problem.train.columns() > forest::most_rows) {
      sink.reject(point, "a forest takes at most 8,388,607 training rows");
    } else {
      Chain& chain = chains[{std::min<std::size_t>(predictors, problem.train.rows()),
                             static_cast<std::size_t>(min_leaf)}];
      chain.waiting.emplace(trees, point);
      chain.fraction_sums.resize(problem.test.columns() * problem.classes);
    }
  }
  return chains;
}

void report_forests_of(int trees, Chain& chain, Matrix& scores, ScoreSink& sink) {
  if (chain.waiting.begin()->first != trees) return;
  for (std::size_t label = 0; label < scores.rows(); ++label) {
    for (std::size_t row = 0; row < scores.columns(); ++row) {
      scores(label, row) = chain.fraction_sums[row * scores.rows() + label] / trees;
    }
  }
  const auto [first, last] = chain.waiting.equal_range(trees);
  for (auto finished = first; finished != last; ++finished) sink.accept(finished->second, scores, true);
  chain.waiting.erase(first, last);
}

}  // namespace

void forest_grid(const Problem& problem, std::span<const ForestPoint> points, ScoreSink& sink) {
  Chains chains = form_chains(problem, points, sink);
  if (chains.empty()) return;
  const forest::SortedRows rows(problem);
  forest::Bootstrap sample(rows);
  forest::TreeGrower grower(rows, problem.test);
  Matrix scores(problem.classes, problem.test.columns());
  for (int tree = 0; !chains.empty(); ++tree) {
    sink.throw_if_cancelled();
    const std::uint64_t root_seed = sample.draw_for_tree(problem.seed, tree);
    for (auto& [settings, chain] : chains) {
      grower.add_tree(sample, settings, root_seed, chain.fraction_sums);
      report_forests_of(tree + 1, chain, scores, sink);
    }
    std::erase_if(chains, [](const auto& item) { return item.second.waiting.empty(); });
  }
}

}  // namespace eegsweep::kernels::cpu
