#pragma once

#include <vector>

#include "host/classifiers/classifier.hpp"

namespace eegsweep {

ClassifierKind lda_kind();
ClassifierKind linear_svm_kind();
ClassifierKind rbf_svm_kind();
ClassifierKind polynomial_svm_kind();
ClassifierKind naive_bayes_kind();
ClassifierKind forest_kind();

}  // namespace eegsweep
