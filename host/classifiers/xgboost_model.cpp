// The library follows a model's indices without checking them, so a stored model is checked and walked here.
#include "host/classifiers/xgboost_model.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <limits>
#include <vector>

#include "kernels/cpu/learning/common.hpp"

namespace eegsweep {
namespace {

using kernels::Matrix;
using kernels::Misfitted;
using kernels::cpu::stored_index;

struct BoostedNode {
  std::size_t feature = 0, left = 0, right = 0;  // `left` is 0 at a leaf
  float value = 0;                               // a leaf's, or the least that goes right
};

struct BoostedTree {
  std::size_t output;
  std::vector<BoostedNode> nodes;
};

std::vector<BoostedNode> read_nodes(const nlohmann::json& tree, std::size_t features) {
  const auto &lefts = tree.at("left_children"), &rights = tree.at("right_children");
  const auto &splits = tree.at("split_indices"), &values = tree.at("split_conditions");
  std::vector<BoostedNode> nodes(lefts.size());
  if (nodes.empty()) throw Misfitted("a tree has no nodes");
  for (std::size_t index = 0; index < nodes.size(); ++index) {
    BoostedNode& node = nodes[index];
    node.value = xgboost_value(values.at(index));
    if (lefts.at(index) == -1) continue;
    node.feature = stored_index(splits.at(index), 0, features);
    // Children come later, so every path ends.
    node.left = stored_index(lefts.at(index), index + 1, nodes.size());
    node.right = stored_index(rights.at(index), index + 1, nodes.size());
  }
  return nodes;
}

std::vector<BoostedTree> read_trees(const std::string& text, std::size_t features, std::size_t outputs) try {
  const nlohmann::json document = nlohmann::json::parse(text);
  const auto& learner = document.at("learner");
  const auto& shape = learner.at("learner_model_param");
  if (shape.at("num_feature") != std::to_string(features) ||
      shape.at("num_class") != std::to_string(outputs == 1 ? 0 : outputs))
    throw Misfitted("the XGBoost model is for other features or classes");
  const auto& model = learner.at("gradient_booster").at("model");
  std::vector<BoostedTree> trees;
  for (const auto& tree : model.at("trees"))
    trees.push_back(
        {stored_index(model.at("tree_info").at(trees.size()), 0, outputs), read_nodes(tree, features)});
  return trees;
} catch (const nlohmann::json::exception&) {
  throw Misfitted("the XGBoost model cannot be read");
}

// The sums are those of the library: in single precision, tree by tree, from a base score of 0.5.
Matrix margins_of(const std::vector<BoostedTree>& trees, const Matrix& rows, std::size_t outputs) {
  Matrix margins(outputs, rows.columns());
  for (std::size_t row = 0; row < rows.columns(); ++row) {
    std::vector<float> sums(outputs, outputs == 1 ? 0 : 0.5F);
    for (const auto& [output, nodes] : trees) {
      const BoostedNode* node = nodes.data();
      while (node->left != 0)
        node = &nodes[xgboost_value(rows(node->feature, row)) < node->value ? node->left : node->right];
      sums[output] += node->value;
    }
    for (std::size_t output = 0; output < outputs; ++output) margins(output, row) = sums[output];
  }
  return margins;
}

}  // namespace

float xgboost_value(double feature) {
  constexpr double most =
      std::numeric_limits<float>::max() / 4;  // the library adds neighbours for a threshold
  return static_cast<float>(std::clamp(feature, -most, most));
}

kernels::Scorer load_xgboost(const kernels::Fitted& fitted, std::size_t features, std::size_t classes) {
  const std::size_t outputs = classes == 2 ? 1 : classes;
  return [trees = read_trees(fitted.bytes, features, outputs), outputs](const Matrix& rows) {
    return kernels::cpu::logits_to_scores(margins_of(trees, rows, outputs));
  };
}

}  // namespace eegsweep
