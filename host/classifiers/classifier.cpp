#include "host/classifiers/classifier.hpp"

#include <fmt/format.h>

namespace eegsweep {

const std::vector<ClassifierKind>& classifier_kinds() {
  static const std::vector<ClassifierKind> kinds = {
      lda_kind(), linear_svm_kind(), rbf_svm_kind(), polynomial_svm_kind(), naive_bayes_kind(), forest_kind(),
  };
  return kinds;
}

std::string parameter_text(const Parameter& parameter, double value) {
  return parameter.choices.empty() ? fmt::format("{}", value)
                                   : parameter.choices[static_cast<std::size_t>(value)];
}

}  // namespace eegsweep
