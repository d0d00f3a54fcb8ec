// One point of each classifier's grid, and of the vote's. docs/methods.md defines the parameters.
#pragma once

namespace eegsweep::kernels {

struct LdaPoint {
  double gamma = 0;
  double delta = 0;
};

struct SvmPoint {
  double c = 1;
  double scale = 1;
  int degree = 1;  // read by the polynomial kernel alone
};

enum class DensityKernel { gaussian, box, epanechnikov, triangular };

struct NaiveBayesPoint {
  DensityKernel kernel = DensityKernel::gaussian;
  double width = 1;
};

struct ForestPoint {
  int trees = 1;
  int predictors = 1;
  int min_leaf = 1;
};

enum class TieRule { score, first, abstain };

}  // namespace eegsweep::kernels
