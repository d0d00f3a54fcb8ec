#include "kernels/cpu/gaussian_bayes.hpp"

#include <cmath>
#include <numbers>

#include "kernels/cpu/learning/common.hpp"
#include "kernels/cpu/logarithm.hpp"
#include "kernels/cpu/priors.hpp"

namespace eegsweep::kernels::cpu {
namespace {

struct Gaussians {
  Matrix means, variances, priors;
  double widest = 0;  // the largest variance of a feature over all classes

  Gaussians smoothed(double smoothing) const {
    Gaussians result = *this;
    // Where every feature is constant, any variance leaves the priors to decide.
    const double added = widest > 0 ? std::max(smoothing * widest, 1e-300) : 1;
    for (std::size_t label = 0; label < means.rows(); ++label) {
      for (double& variance : result.variances.row(label)) variance += added;
    }
    return result;
  }

  Matrix operator()(const Matrix& rows) const {
    Matrix scores(means.rows(), rows.columns()), logarithms = variances;
    take_logarithms(logarithms);
    for (std::size_t label = 0; label < means.rows(); ++label) {
      const std::span<double> sums = scores.row(label);
      double constant = std::log(priors(0, label));
      for (std::size_t feature = 0; feature < means.columns(); ++feature) {
        const double mean = means(label, feature), factor = 0.5 / variances(label, feature);
        const double* values = rows.data(feature);
        for (std::size_t row = 0; row < sums.size(); ++row)
          sums[row] -= (values[row] - mean) * factor * (values[row] - mean);
        constant -= (std::log(2 * std::numbers::pi) + logarithms(label, feature)) / 2;
      }
      for (double& sum : sums) sum += constant;
    }
    return scores;
  }
};

Gaussians class_gaussians(const Problem& problem) {
  const std::size_t features = problem.train.rows(), classes = problem.classes;
  std::vector<std::vector<std::size_t>> members(classes);
  for (std::size_t row = 0; row < problem.labels.size(); ++row) members[problem.labels[row]].push_back(row);
  Gaussians fitted{Matrix(classes, features), Matrix(classes, features), Matrix(1, classes)};
  const std::span<double> counts = fitted.priors.row(0);
  for (std::size_t label = 0; label < classes; ++label)
    counts[label] = static_cast<double>(members[label].size());
  const auto rows = static_cast<double>(problem.labels.size());
  for (std::size_t feature = 0; feature < features; ++feature) {
    const double* values = problem.train.data(feature);
    const double origin = values[0];  // so a constant feature has a variance of exactly zero
    double centre = 0, spread = 0;
    for (std::size_t label = 0; label < classes; ++label) {
      double sum = 0, squares = 0;
      for (const std::size_t row : members[label]) sum += values[row] - origin;
      const double mean = fitted.means(label, feature) = origin + sum / counts[label];
      for (const std::size_t row : members[label]) squares += (values[row] - mean) * (values[row] - mean);
      fitted.variances(label, feature) = squares / counts[label];
      centre += sum;
      spread += squares;
    }
    centre = origin + centre / rows;
    for (std::size_t label = 0; label < classes; ++label) {
      const double offset = fitted.means(label, feature) - centre;
      spread += counts[label] * offset * offset;
    }
    fitted.widest = std::max(fitted.widest, spread / rows);
  }
  counts_to_priors(problem, counts);
  return fitted;
}

Matrix positive(Matrix values) {
  for (std::size_t row = 0; row < values.rows(); ++row) {
    if (!std::ranges::all_of(values.row(row), [](double value) { return value > 0; }))
      throw Misfitted("a variance or a prior is not positive");
  }
  return values;
}

}  // namespace

void gaussian_bayes_grid(const Problem& problem, std::span<const double> smoothings, ScoreSink& sink) {
  const Gaussians plain = class_gaussians(problem);
  for (std::size_t point = 0; point < smoothings.size(); ++point) {
    if (std::isfinite(plain.widest * smoothings[point])) {
      report_scores(sink, point, plain.smoothed(smoothings[point])(problem.test));
    } else {
      sink.reject(point, "the variance of a feature overflows");
    }
  }
}

Fitted fit_gaussian_bayes(const Problem& problem, double smoothing) {
  const Gaussians fitted = class_gaussians(problem).smoothed(smoothing);
  require_finite(fitted.variances);
  return {{{"means", fitted.means}, {"variances", fitted.variances}, {"priors", fitted.priors}}};
}

Scorer load_gaussian_bayes(const Fitted& fitted, std::size_t features, std::size_t classes) {
  return Gaussians{fitted.array("means", classes, features),
                   positive(fitted.array("variances", classes, features)),
                   positive(fitted.array("priors", 1, classes))};
}

}  // namespace eegsweep::kernels::cpu
