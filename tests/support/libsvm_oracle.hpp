// LIBSVM on a two-class problem: an oracle for the tests and a peer for the benchmarks.
#pragma once

#include <vector>

#include "kernels/points.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::testing {

enum class SvmKernel { linear, polynomial, rbf };

struct LibsvmFit {
  std::vector<double> decisions;     // for each test row; positive for class 1
  std::vector<double> coefficients;  // for each training row: alpha for class 1, -alpha for class 0
  double bias = 0;
  double objective = 0;  // the dual, sum(alpha) - alpha'Q alpha / 2, with the kernel in double precision
};

// `tolerance` is the KKT gap. LIBSVM keeps its kernel in single precision, so at large c and with
// ill-conditioned kernels it stops short of the optimum whatever the tolerance.
LibsvmFit libsvm_fit(const kernels::Problem& problem, SvmKernel kernel, const kernels::SvmPoint& point,
                     double tolerance = 1e-3);

// Training and scoring alone, without the cost of the objective.
std::vector<double> libsvm_decisions(const kernels::Problem& problem, SvmKernel kernel,
                                     const kernels::SvmPoint& point, double tolerance = 1e-3);

}  // namespace eegsweep::testing
