// One point of each classifier's grid, and of the vote's. docs/classifiers.md defines the parameters.
#pragma once

#include <variant>
#include <vector>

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

// The grids that a GPU can take.
struct LdaGrid {
  std::vector<LdaPoint> points;
};
struct NaiveBayesGrid {
  std::vector<NaiveBayesPoint> points;
};
struct SvmGrid {
  enum Kernel { linear, polynomial, rbf } kernel = linear;
  std::vector<SvmPoint> points;
};
using DeviceGrid = std::variant<LdaGrid, NaiveBayesGrid, SvmGrid>;

// `mean` is soft fusion: no votes are counted, so the scores alone decide.
enum class TieRule { score, first, abstain, mean };

}  // namespace eegsweep::kernels
