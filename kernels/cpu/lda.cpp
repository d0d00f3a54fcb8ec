// Regularised LDA. On the correlation scale the shrunk covariance is (1 - gamma) C + gamma I, which has the
// eigenvectors of C: one decomposition serves every gamma, and one set of weights every delta.
// C is Z Z' for the scaled residuals Z. Where features outnumber rows, the smaller Z'Z is decomposed instead.
#include "kernels/cpu/lda.hpp"

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "kernels/cpu/explicit_svm/products.hpp"
#include "kernels/cpu/learning/multiply.hpp"
#include "kernels/cpu/priors.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep::kernels::cpu {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double relative_cutoff = 1e-10;

struct Moments {
  VectorXd priors;
  MatrixXd means;    // features x classes
  MatrixXd centred;  // rows, grouped by class, x features
};

Moments class_moments(const Problem& problem) {
  const auto features = static_cast<Index>(problem.train.rows());
  const auto rows = static_cast<Index>(problem.train.columns());
  std::vector<std::vector<Index>> members(problem.classes);
  for (auto& rows_of_class : members) rows_of_class.reserve(rows);
  for (Index row = 0; row < rows; ++row) members[problem.labels[row]].push_back(row);

  Moments moments{VectorXd(problem.classes), MatrixXd(features, problem.classes), MatrixXd(rows, features)};
  Index start = 0;
  for (Index label = 0; label < problem.classes; ++label) {
    const auto count = static_cast<Index>(members[label].size());
    moments.priors[label] = static_cast<double>(count);
    for (Index feature = 0; feature < features; ++feature) {
      const double* values = problem.train.data(feature);
      // Measured from one of its own values, a constant feature has a variance of exactly zero.
      const double origin = values[members[label].front()];
      auto offsets = moments.centred.col(feature).segment(start, count);
      for (Index i = 0; i < count; ++i) offsets[i] = values[members[label][i]] - origin;
      const double mean_offset = offsets.mean();
      offsets.array() -= mean_offset;
      moments.means(feature, label) = origin + mean_offset;
    }
    start += count;
  }
  counts_to_priors(problem, {moments.priors.data(), members.size()});
  return moments;
}

Matrix rows_from_columns(const MatrixXd& columns) {
  Matrix rows(columns.cols(), columns.rows());
  for (Index index = 0; index < columns.cols(); ++index)
    std::copy_n(columns.col(index).data(), columns.rows(), rows.data(index));
  return rows;
}

MatrixXd copy_of(const Matrix& matrix) {
  MatrixXd copy(matrix.rows(), matrix.columns());
  for (Index row = 0; row < copy.rows(); ++row) {
    for (Index column = 0; column < copy.cols(); ++column) copy(row, column) = matrix(row, column);
  }
  return copy;
}

class Discriminant {
 public:
  // Throws Unsolvable.
  explicit Discriminant(const Problem& problem) : model_(problem.train.rows(), problem.classes) {
    if (problem.train.columns() <= static_cast<std::size_t>(problem.classes))
      throw Unsolvable("LDA needs more training rows than classes");
    const Moments moments = class_moments(problem);
    const auto freedom = static_cast<double>(moments.centred.rows() - problem.classes);
    if (problem.train.rows() > problem.train.columns()) {
      decompose_rows(moments.centred, freedom);
    } else {
      decompose_features(moments.centred, freedom);
    }
    const VectorXd centre = moments.means.lazyProduct(moments.priors);
    separations_ = inverse_deviations_.asDiagonal() * (moments.means.colwise() - centre);
    const MatrixXd projected =
        is_wide() ? copy_of(times(rows_from_columns(separations_), residuals_)).transpose() : separations_;
    rotated_separations_ = spectrum_.eigenvectors().transpose().lazyProduct(projected);
    model_.origins = rows_from_columns((moments.means.colwise() + centre) / 2);
    const VectorXd log_priors = moments.priors.array().log();
    std::copy_n(log_priors.data(), log_priors.size(), model_.biases.data());
  }

  // Valid until the next call.
  const LinearModel& model(const LdaPoint& point) {
    if (solved_gamma_ != point.gamma) weights_ = standard_weights(point.gamma);
    solved_gamma_ = point.gamma;
    for (Index label = 0; label < weights_.cols(); ++label) {
      for (Index feature = 0; feature < weights_.rows(); ++feature) {
        const double weight = weights_(feature, label);
        model_.weights(label, feature) =
            std::abs(weight) <= point.delta ? 0 : weight * inverse_deviations_[feature];
      }
    }
    return model_;
  }

 private:
  bool is_wide() const { return residuals_.rows() > 0; }

  void set_deviations(const VectorXd& variances) {
    if (!variances.allFinite()) throw Unsolvable("the covariance of the features overflows");
    inverse_deviations_ =
        variances.unaryExpr([](double variance) { return variance > 0 ? 1 / std::sqrt(variance) : 0; });
  }

  void decompose_features(const MatrixXd& centred, double freedom) {
    const MatrixXd covariance = centred.transpose().lazyProduct(centred) / freedom;
    set_deviations(covariance.diagonal());
    const auto standardise = inverse_deviations_.asDiagonal();
    spectrum_.compute(MatrixXd(standardise * covariance * standardise));
  }

  void decompose_rows(const MatrixXd& centred, double freedom) {
    set_deviations(centred.colwise().squaredNorm().transpose() / freedom);
    residuals_ = rows_from_columns(centred);
    for (Index feature = 0; feature < centred.cols(); ++feature) {
      const double factor = inverse_deviations_[feature] / std::sqrt(freedom);
      for (double& value : residuals_.row(feature)) value *= factor;
    }
    spectrum_.compute(copy_of(column_products(residuals_)));
  }

  MatrixXd rotated_back(const VectorXd& factors) const {
    return spectrum_.eigenvectors().lazyProduct(factors.asDiagonal() * rotated_separations_);
  }

  // Each weight times its feature's deviation, which is what delta is compared with; features x classes.
  MatrixXd standard_weights(double gamma) const {
    const VectorXd& eigenvalues = spectrum_.eigenvalues();
    const VectorXd shrunk = (1 - gamma) * eigenvalues.array() + gamma;
    const double cutoff = relative_cutoff * shrunk.maxCoeff();
    VectorXd factors = shrunk.unaryExpr([=](double value) { return value > cutoff ? 1 / value : 0; });
    if (!is_wide()) return rotated_back(factors);

    // Outside the residuals' span every eigenvalue is gamma. If that counts, this is Woodbury's identity.
    const double outside = gamma > cutoff ? 1 / gamma : 0;
    for (Index index = 0; index < factors.size(); ++index) {
      if (factors[index] > 0) factors[index] *= outside > 0 ? (gamma - 1) * outside : 1 / eigenvalues[index];
    }
    const Matrix shares = rows_from_columns(rotated_back(factors));
    MatrixXd weights(separations_.rows(), separations_.cols());
    for (Index label = 0; label < weights.cols(); ++label)
      explicit_svm::dot_rows(residuals_, shares.data(label), {weights.col(label).data(), residuals_.rows()});
    return weights + outside * separations_;
  }

  VectorXd inverse_deviations_;                       // 0 for a constant feature
  Matrix residuals_;                                  // Z, features x rows, where features outnumber rows
  Eigen::SelfAdjointEigenSolver<MatrixXd> spectrum_;  // of C, or of Z'Z
  MatrixXd separations_;                              // features x classes
  MatrixXd rotated_separations_;                      // eigenvectors x classes
  MatrixXd weights_;
  std::optional<double> solved_gamma_;
  LinearModel model_;
};

}  // namespace

void lda_grid(const Problem& problem, std::span<const LdaPoint> points, ScoreSink& sink) {
  std::optional<Discriminant> discriminant;
  try {
    discriminant.emplace(problem);
  } catch (const Unsolvable& error) {
    for (std::size_t point = 0; point < points.size(); ++point) sink.reject(point, error.what());
    return;
  }
  Matrix scores(problem.classes, problem.test.columns());
  for (std::size_t point = 0; point < points.size(); ++point) {
    const auto [gamma, delta] = points[point];
    const bool valid = gamma >= 0 && gamma <= 1 && delta >= 0;
    if (!valid) {
      sink.reject(point, "gamma must lie between 0 and 1, and delta must not be negative");
      continue;
    }
    discriminant->model(points[point]).score(problem.test, scores);
    sink.accept(point, scores, true);
  }
}

LinearModel train_lda(const Problem& problem, const LdaPoint& point) {
  return Discriminant(problem).model(point);
}

}  // namespace eegsweep::kernels::cpu
