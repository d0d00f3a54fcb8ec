#include "host/classifiers/classifier.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "host/classifiers/kinds.hpp"

namespace eegsweep {

const std::vector<ClassifierKind>& classifier_kinds() {
  static const std::vector<ClassifierKind> kinds = {
      lda_kind(), linear_svm_kind(), rbf_svm_kind(), polynomial_svm_kind(), naive_bayes_kind(), forest_kind(),
  };
  return kinds;
}

const ClassifierKind& classifier_named(std::string_view name) {
  const auto found = std::ranges::find(classifier_kinds(), name, &ClassifierKind::name);
  if (found == classifier_kinds().end())
    throw std::logic_error(fmt::format("there is no classifier {}", name));
  return *found;
}

}  // namespace eegsweep
