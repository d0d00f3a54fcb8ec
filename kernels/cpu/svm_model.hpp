// One SVM, kept for later. It has a part for each pair of classes.
#pragma once

#include <cstddef>

#include "kernels/fitted.hpp"
#include "kernels/points.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

// Throws Unsolvable where the grid would reject the point.
Fitted fit_svm(const Problem& problem, SvmGrid::Kernel kernel, const SvmPoint& point);

Scorer load_svm(const Fitted& fitted, SvmGrid::Kernel kernel, std::size_t features, std::size_t classes);

}  // namespace eegsweep::kernels::cpu
