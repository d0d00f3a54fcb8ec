// Each pair's decision value is bias + weights . (coordinates - centre). The coordinates are the features,
// their monomials, a kernel's Cholesky coordinates on some `rows`, or the Gaussian kernel less 1 at `rows`.
#include "kernels/cpu/svm_model.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "kernels/cpu/columns.hpp"
#include "kernels/cpu/explicit_svm/solver.hpp"
#include "kernels/cpu/one_against_one.hpp"
#include "kernels/cpu/smo/solver.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep::kernels::cpu {
namespace {

using Coordinates = std::function<Matrix(const Matrix&)>;

Fitted fit_gaussian_pair(const Problem& pair, const SvmPoint& point) {
  smo::Solver solver(pair, point.scale);
  if (!solver.is_finite()) throw Unsolvable("the features overflow at this scale; use a larger scale");
  solver.solve(point.c);
  std::vector<std::size_t> support;
  std::vector<double> weights;
  for (std::size_t row = 0; row < pair.labels.size(); ++row) {
    if (solver.coefficients()[row] == 0) continue;
    support.push_back(row);
    weights.push_back(solver.coefficients()[row]);
  }
  Fitted fitted{{{"rows", select_columns(pair.train, support)}, {"centre", Matrix(1, support.size())}}};
  fitted.set_row("weights", weights);
  fitted.set_row("bias", std::vector{solver.bias()});
  return fitted;
}

Fitted fit_explicit_pair(const Problem& pair, bool is_linear, const SvmPoint& point) try {
  const explicit_svm::FeatureMap map = is_linear
                                           ? explicit_svm::linear_map(pair)
                                           : explicit_svm::polynomial_map(pair, point.scale, point.degree);
  explicit_svm::Solver solver(map, pair.labels, pair.class_weights);
  const double c = is_linear ? point.c / point.scale / point.scale : point.c;
  if (!solver.can_solve(c)) throw Unsolvable("c and scale take the kernel out of floating-point range");
  solver.solve(c);
  Fitted fitted;
  fitted.set_row("weights", solver.weights());
  fitted.set_row("centre", map.centre);
  fitted.set_row("bias", std::vector{solver.bias()});
  if (map.is_factored)
    fitted.arrays.insert({{"rows", select_columns(pair.train, map.pivots)}, {"factor", map.factor}});
  return fitted;
} catch (const explicit_svm::UnusableKernel& error) {
  throw Unsolvable(error.what());
}

Matrix gaussian_coordinates(const Matrix& rows, const Matrix& features, double scale) {
  Matrix values(rows.columns(), features.columns());
  std::vector<double> squares(rows.columns());
  for (std::size_t column = 0; column < features.columns(); ++column) {
    std::ranges::fill(squares, 0);
    for (std::size_t feature = 0; feature < rows.rows(); ++feature) {
      for (std::size_t row = 0; row < squares.size(); ++row) {
        const double step = (rows(feature, row) - features(feature, column)) / scale;
        squares[row] += step * step;
      }
    }
    for (std::size_t row = 0; row < squares.size(); ++row) values(row, column) = std::expm1(-squares[row]);
  }
  return values;
}

// It gives `count` coordinates.
Coordinates coordinates_of(const Fitted& pair, SvmGrid::Kernel kernel, const SvmPoint& point,
                           std::size_t features, std::size_t count) {
  if (kernel == SvmGrid::rbf) {
    return [rows = pair.array("rows", features, count), point](const Matrix& given) {
      return gaussian_coordinates(rows, given, point.scale);
    };
  }
  if (pair.arrays.contains("factor")) {
    return [rows = pair.array("rows", features, count), factor = pair.array("factor", count, count),
            point](const Matrix& given) {
      return explicit_svm::factor_coordinates(rows, factor, given, point.scale, point.degree);
    };
  }
  if (static_cast<double>(count) != explicit_svm::count_monomials(features, point.degree))
    throw Misfitted("an SVM has the wrong number of weights");
  if (kernel == SvmGrid::linear) return [](const Matrix& given) { return given; };
  return [point, count](const Matrix& given) {
    return explicit_svm::monomials(given, point.scale, point.degree, count);
  };
}

Scorer load_pair(const Fitted& pair, SvmGrid::Kernel kernel, const SvmPoint& point, std::size_t features) {
  const Matrix& weights = pair.array("weights", 1);
  return
      [weights, centre = pair.array("centre", 1, weights.columns()), bias = pair.array("bias", 1, 1)(0, 0),
       coordinates = coordinates_of(pair, kernel, point, features, weights.columns())](const Matrix& given) {
        const Matrix values = coordinates(given);
        Matrix scores(2, given.columns());
        for (std::size_t row = 0; row < given.columns(); ++row) {
          double decision = bias;
          for (std::size_t index = 0; index < values.rows(); ++index)
            decision += weights(0, index) * (values(index, row) - centre(0, index));
          scores(0, row) = -decision;
          scores(1, row) = decision;
        }
        return scores;
      };
}

}  // namespace

Fitted fit_svm(const Problem& problem, SvmGrid::Kernel kernel, const SvmPoint& point) {
  Fitted fitted;
  fitted.set_row("kernel", std::vector<double>{point.scale, static_cast<double>(point.degree)});
  for (int first = 0; first < problem.classes; ++first) {
    for (int second = first + 1; second < problem.classes; ++second) {
      const Problem pair = pair_problem(problem, first, second);
      fitted.parts.push_back(kernel == SvmGrid::rbf
                                 ? fit_gaussian_pair(pair, point)
                                 : fit_explicit_pair(pair, kernel == SvmGrid::linear, point));
    }
  }
  return fitted;
}

Scorer load_svm(const Fitted& fitted, SvmGrid::Kernel kernel, std::size_t features, std::size_t classes) {
  const Matrix& shape = fitted.array("kernel", 1, 2);
  if (!(shape(0, 0) > 0 && shape(0, 1) >= 1 && shape(0, 1) <= 100) ||
      fitted.parts.size() != classes * (classes - 1) / 2)
    throw Misfitted("an SVM's kernel or pairs are wrong");
  std::vector<Scorer> pairs;
  for (const Fitted& pair : fitted.parts)
    pairs.push_back(load_pair(pair, kernel, {1, shape(0, 0), static_cast<int>(shape(0, 1))}, features));
  return [pairs, classes](const Matrix& given) {
    std::vector<Matrix> scores;
    for (const Scorer& pair : pairs) scores.push_back(pair(given));
    return join_pairs(scores, static_cast<int>(classes));
  };
}

}  // namespace eegsweep::kernels::cpu
