// With K = LL' over the free rows, the Newton step is L'^-1 L^-1 gradient. A constraint a'step = 0 is met by
// projecting L^-1 a out of L^-1 gradient, so the zero sum and every bound that is met share one factor.
#include "kernels/cpu/smo/newton.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "kernels/cpu/smo/cholesky.hpp"
#include "kernels/cpu/smo/gaussian.hpp"

namespace eegsweep::kernels::cpu::smo {
namespace {

Matrix kernel_factor(const Dual& dual, std::span<const std::size_t> rows) {
  // K is often singular to working precision. The ridge only damps the step, and leaves a gradient of
  // ridge * step, well below the tolerance.
  const double ridge = std::max(1e-5 / dual.c, 1e-12);
  Cloud<double> points;
  points.gather(dual.points, rows);
  Matrix kernel(rows.size(), rows.size());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    dissimilarity_row(points, row, kernel.data(row));
    for (double& value : kernel.row(row)) value = 1 - value;
    kernel(row, row) += ridge;
  }
  factorise(kernel, ridge);
  return kernel;
}

// The Newton step from the present coefficients, under the constraints so far.
class Direction {
 public:
  Direction(Matrix factor, std::vector<double> gradient)
      : factor_(std::move(factor)), whitened_(std::move(gradient)), moving_(whitened_.size()) {
    std::iota(moving_.begin(), moving_.end(), 0);
    solve_lower(factor_, whitened_);
    constrain(std::vector<double>(whitened_.size(), 1), 0);
  }

  std::span<const std::size_t> moving() const { return moving_; }

  // Only the moving elements count. They sum to zero however ill-conditioned the factor is.
  void compute(std::vector<double>& step) const {
    step = whitened_;
    solve_upper(factor_, step);
    double sum = 0;
    for (const std::size_t index : moving_) sum += step[index];
    const double mean = sum / static_cast<double>(moving_.size());
    for (double& value : step) value -= mean;
  }

  // After `fraction` of the step was taken, and element `index` met its bound.
  void stop(std::size_t index, double fraction) {
    for (double& value : whitened_) value *= 1 - fraction;
    std::erase(moving_, index);
    std::vector<double> normal(whitened_.size());
    normal[index] = 1;
    constrain(std::move(normal), index);
  }

 private:
  void constrain(std::vector<double> normal, std::size_t first_nonzero) {
    solve_lower(factor_, normal, first_nonzero);
    for (const auto& earlier : normals_) project_out(earlier, normal);
    normalise(normal);
    project_out(normal, whitened_);
    normals_.push_back(std::move(normal));
  }

  Matrix factor_;
  std::vector<double> whitened_;
  std::vector<std::vector<double>> normals_;  // orthonormal
  std::vector<std::size_t> moving_;
};

}  // namespace

void newton_steps(Dual& dual, std::span<const std::size_t> free, std::span<const double> sums) {
  std::vector<double> step(free.size());
  std::ranges::transform(free, step.begin(), [&](std::size_t row) { return dual.signs[row] + sums[row]; });
  Direction direction(kernel_factor(dual, free), step);
  const auto bound_ahead = [&](std::size_t index) {
    return step[index] > 0 ? dual.upper(free[index]) : dual.lower(free[index]);
  };
  while (direction.moving().size() > 1) {
    direction.compute(step);
    double fraction = 1;
    std::size_t blocked = 0;
    for (const std::size_t index : direction.moving()) {
      if (!std::isfinite(step[index])) return;
      const double room = std::abs(bound_ahead(index) - dual.coefficients[free[index]]);
      if (room >= fraction * std::abs(step[index])) continue;
      fraction = room / std::abs(step[index]);
      blocked = index;
    }
    for (const std::size_t index : direction.moving()) dual.move(free[index], fraction * step[index]);
    if (fraction == 1) return;
    dual.coefficients[free[blocked]] = bound_ahead(blocked);
    direction.stop(blocked, fraction);
  }
}

}  // namespace eegsweep::kernels::cpu::smo
