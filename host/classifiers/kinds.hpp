#pragma once

#include <algorithm>
#include <vector>

#include "host/classifiers/classifier.hpp"

namespace eegsweep {

ClassifierKind lda_kind();
ClassifierKind linear_svm_kind();
ClassifierKind rbf_svm_kind();
ClassifierKind polynomial_svm_kind();
ClassifierKind naive_bayes_kind();
ClassifierKind forest_kind();
ClassifierKind logistic_kind();
ClassifierKind mlp_kind();
ClassifierKind knn_kind();
ClassifierKind gaussian_bayes_kind();
ClassifierKind tree_kind();
ClassifierKind adaboost_kind();
ClassifierKind xgboost_kind();
ClassifierKind subspace_kind();

// The kinds above, which can be members of those below.
const std::vector<ClassifierKind>& member_kinds();

ClassifierKind vote_kind();
ClassifierKind ranked_vote_kind();
ClassifierKind multilevel_vote_kind();

// The largest value of a parameter among some points.
inline double largest(std::span<const Point> points, std::size_t parameter) {
  double most = 0;
  for (const Point& point : points) most = std::max(most, point.values[parameter]);
  return most;
}

inline std::size_t as_count(double value) { return static_cast<std::size_t>(value); }

}  // namespace eegsweep
