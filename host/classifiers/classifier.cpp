#include "host/classifiers/classifier.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "host/classifiers/kinds.hpp"

namespace eegsweep {

// New kinds go last, since this order names a set of members in the keys of stored results.
const std::vector<ClassifierKind>& member_kinds() {
  static const std::vector<ClassifierKind> kinds = {
      lda_kind(),         linear_svm_kind(),     rbf_svm_kind(),  polynomial_svm_kind(),
      naive_bayes_kind(), forest_kind(),         logistic_kind(), mlp_kind(),
      knn_kind(),         gaussian_bayes_kind(), tree_kind(),     adaboost_kind(),
      xgboost_kind(),     subspace_kind(),
  };
  return kinds;
}

const std::vector<ClassifierKind>& classifier_kinds() {
  static const std::vector<ClassifierKind> kinds = [] {
    std::vector<ClassifierKind> all = member_kinds();
    all.insert(all.end(), {vote_kind(), ranked_vote_kind(), multilevel_vote_kind()});
    return all;
  }();
  return kinds;
}

const ClassifierKind& classifier_named(std::string_view name) {
  const auto found = std::ranges::find(classifier_kinds(), name, &ClassifierKind::name);
  if (found == classifier_kinds().end())
    throw std::logic_error(fmt::format("there is no classifier {}", name));
  return *found;
}

}  // namespace eegsweep
