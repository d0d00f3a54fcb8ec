#include "kernels/cpu/smo/solver.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/cpu/smo/newton.hpp"
#include "kernels/cpu/smo/working_set.hpp"

namespace eegsweep::kernels::cpu::smo {
namespace {

// The KKT gap to reach, with a share set aside for rounding in the double-precision gradient.
constexpr double rounding_allowance = 1e-5;
constexpr double final_tolerance = 1e-3 - rounding_allowance;
// SMO aims a little lower, so that its own rounding seldom costs another round.
constexpr double undershoot = 0.9;
constexpr std::size_t round_limit = 1000;
// Newton steps then need at most 16 MiB.
constexpr std::size_t newton_row_limit = 1024;

std::vector<double> middles(const Matrix& features) {
  std::vector<double> result(features.rows());
  for (std::size_t feature = 0; feature < features.rows(); ++feature) {
    double least = features(feature, 0);
    double most = least;
    for (const double value : features.row(feature)) {
      least = std::min(least, value);
      most = std::max(most, value);
    }
    result[feature] = std::midpoint(least, most);
  }
  return result;
}

// Centring changes no distance, and saves digits in single precision.
Cloud<double> scaled_points(const Matrix& features, std::span<const double> middle, double scale) {
  Cloud<double> points;
  points.resize(features.rows(), features.columns());
  for (std::size_t feature = 0; feature < features.rows(); ++feature) {
    std::ranges::transform(features.row(feature), points.data(feature),
                           [centre = middle[feature], factor = root_log2_e / scale](double value) {
                             return (value - centre) * factor;
                           });
  }
  return points;
}

double radius(const Cloud<double>& points) {
  std::vector<double> squares(points.size());
  for (std::size_t feature = 0; feature < points.features(); ++feature) {
    const double* values = points.data(feature);
    for (std::size_t row = 0; row < squares.size(); ++row) squares[row] += values[row] * values[row];
  }
  return std::sqrt(std::ranges::max(squares));
}

Dual zero_dual(Cloud<double> points, std::span<const int> labels) {
  Dual dual{std::move(points), std::vector<double>(labels.size()), 0, std::vector<double>(labels.size())};
  std::ranges::transform(labels, dual.signs.begin(), [](int label) { return 2 * label - 1; });
  return dual;
}

}  // namespace

Solver::Solver(const Problem& problem, double scale)
    : cache_bytes_(problem.cache_bytes),
      middle_(middles(problem.train)),
      dual_(zero_dual(scaled_points(problem.train, middle_, scale), problem.labels)),
      radius_(radius(dual_.points)),
      gradient_(dual_),
      test_(scaled_points(problem.test, middle_, scale)) {}

bool Solver::is_finite() const { return std::isfinite(radius_); }

bool Solver::solve(double c) {
  rounds_left_ = round_limit;
  // A large c is approached by rungs, each solved roughly. A wide kernel acts like a smaller c.
  if (dual_.c == 0) start(std::min(c, 8 / std::min(1.0, radius_ * radius_)));
  while (dual_.c < c) {
    converge(0.3);
    raise_c(std::min(c, dual_.c * 4));
  }
  const bool converged = converge(final_tolerance);

  list_free_rows();
  double sum = 0;
  for (const std::size_t row : rows_) sum += gradient_[row];
  bias_ = rows_.empty() ? extremes_.middle() : sum / static_cast<double>(rows_.size());

  const double greatest_dissimilarity = std::min(1.0, 4 * radius_ * radius_);
  return converged && 2e-15 * coefficient_mass() * greatest_dissimilarity < rounding_allowance;
}

// SMO from zero over all rows. Its single-precision gradient is kept, which spares an easy problem nearly
// all work in double precision.
void Solver::start(double c) {
  dual_.c = c;
  if (!suits_single_precision()) return;
  rows_.resize(dual_.size());
  std::iota(rows_.begin(), rows_.end(), 0);
  WorkingSet<float> set(dual_, rows_, gradient_.sums(), 0, cache_bytes_);
  const auto steps = static_cast<double>(set.optimise(undershoot * final_tolerance, dual_.size()));

  // Bounds in units of roundoff. An entry of D errs through its coordinates, their sum of squares and the
  // series. A step errs by its own length, at most c, and by the gradient's size, at most 1 + |w|; and
  // |w|^2 <= 2 sum(alpha) because the objective never falls below zero.
  const double entry_error = 4 * radius_ + static_cast<double>(dual_.points.features()) + 8;
  const double step_error = 3 * c + 1 + std::sqrt(2 * c * static_cast<double>(dual_.size()));
  gradient_.estimate(set.gradient(), 0x1p-24 * (entry_error * coefficient_mass() + step_error * steps));
}

// Coefficients at the bound tend to stay there as it rises, and free ones to keep their values. They can
// only be scaled all together, so the larger group decides.
void Solver::raise_c(double c) {
  list_free_rows();
  const auto at_bound = static_cast<std::size_t>(
      std::ranges::count_if(dual_.coefficients, [&](double value) { return std::abs(value) == dual_.c; }));
  if (2 * at_bound > rows_.size()) {
    for (double& coefficient : dual_.coefficients) coefficient = coefficient / dual_.c * c;
    gradient_.multiply(c / dual_.c);
  }
  dual_.c = c;
}

bool Solver::converge(double tolerance) {
  for (bool crawling = false;; --rounds_left_) {
    extremes_ = gradient_.extremes();
    if (extremes_.gap() < tolerance) return true;
    if (rounds_left_ == 0) return false;
    list_free_rows();
    const std::size_t free = rows_.size();
    before_ = dual_.coefficients;
    if (crawling && free > 1 && free <= newton_row_limit) {
      newton_steps(dual_, rows_, gradient_.sums());
      crawling = false;
    } else {
      crawling = !smo_round(undershoot * tolerance,
                            free > newton_row_limit ? 20 * dual_.size()
                                                    : 100 + 4 * free + free * free / 100 + dual_.size() / 10);
    }
    gradient_.update(before_);
  }
}

// False where the steps ran out.
bool Solver::smo_round(double tolerance, std::size_t step_limit) {
  gradient_.list_violators(extremes_, 0.5 * extremes_.gap(), rows_);
  const auto run = [&]<class Real>(Real /*precision*/) {
    WorkingSet<Real> set(dual_, rows_, gradient_.sums(), extremes_.middle(), cache_bytes_);
    return set.optimise_and_shrink(tolerance, step_limit) < step_limit;
  };
  return suits_single_precision() ? run(float{}) : run(double{});
}

void Solver::list_free_rows() {
  rows_.clear();
  for (std::size_t row = 0; row < dual_.size(); ++row) {
    if (dual_.is_free(row)) rows_.push_back(row);
  }
}

bool Solver::suits_single_precision() const { return dual_.c <= 0x1p14 && radius_ <= 0x1p14; }

double Solver::coefficient_mass() const {
  return std::transform_reduce(dual_.coefficients.begin(), dual_.coefficients.end(), dual_.signs.begin(),
                               0.0);
}

void Solver::score(Matrix& scores) {
  list_terms(
      dual_.size(), [&](std::size_t row) { return dual_.coefficients[row]; }, terms_);
  std::ranges::fill(scores.row(0), -bias_);
  add_terms(test_, dual_.points, terms_, scores.data(0));
  std::fill(scores.data(0) + scores.columns(), scores.data(1), 0);
  std::ranges::transform(scores.row(0), scores.data(1), std::negate());
}

}  // namespace eegsweep::kernels::cpu::smo
