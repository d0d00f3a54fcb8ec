#include "kernels/cpu/explicit_svm/solver.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "kernels/random.hpp"

namespace eegsweep::kernels::cpu::explicit_svm {
namespace {

constexpr double gap_tolerance = 1e-6;

// Each row's margin is widened by one to two times this. That breaks the ties on which an active-set method
// stalls, and keeps rounding from putting a held row inside the true margin. It costs under a quarter of
// the gap's tolerance.
constexpr double widest_jitter = 0x1p-24;

// Of c * the mean kernel value; squares and sums of it must stay finite.
constexpr double largest_magnitude = 1e140;

void add_column(const Matrix& matrix, std::size_t column, double factor, Vector& sum) {
  const std::size_t stride = matrix.stride();
  for (std::size_t row = 0; row < matrix.rows(); ++row)
    sum[row] += factor * matrix.data()[row * stride + column];
}

}  // namespace

Solver::Solver(const FeatureMap& map, std::span<const int> labels)
    : map_(map),
      rows_(labels.size()),
      signs_(padded(rows_)),
      jitters_(signs_),
      errors_(signs_),
      sides_(signs_),
      rates_(signs_),
      pull_(padded(map.train.rows())),
      weights_(pull_),
      anchor_(pull_),
      direction_(pull_),
      scratch_(pull_),
      basis_(map.train.rows(), rows_),
      line_search_(rows_) {
  Random random(0);
  for (std::size_t row = 0; row < rows_; ++row) {
    signs_[row] = 2 * labels[row] - 1;
    jitters_[row] = signs_[row] * (1 + random.uniform());
  }
  for (std::size_t coordinate = 0; coordinate < map.train.rows(); ++coordinate) {
    std::ranges::copy(map.train.row(coordinate), rates_.begin());
    mean_square_ += dot(rates_, rates_) / static_cast<double>(rows_);
  }
}

bool Solver::can_solve(double c) const {
  return c > 1 / largest_magnitude && c < largest_magnitude &&
         std::max(c, 1.0) * mean_square_ < largest_magnitude;
}

bool Solver::solve(double c) {
  if (converged_ && violators_ == 0) {
    // The classes are separated, and a looser bound on the multipliers changes nothing.
    for (double& share : held_shares_) share *= c_ / c;
    c_ = c;
    return converged_ = certify();
  }
  const bool first = c_ == 0;
  c_ = c;
  if (first) start();
  // At small c the decision values differ by little, and the jitter must be small beside that.
  const double jitter = widest_jitter * std::clamp(c * mean_square_, 1e-100, 1.0);
  if (jitter != jitter_) {
    jitter_ = jitter;
    refresh();
  }
  constexpr int attempts = 3;
  for (int attempt = 0; attempt < attempts; ++attempt) {
    descend();
    if (refreshed_at_ != iterations_) {
      refresh();
      aim();
    }
    converged_ = certify();
    if (!converged_) {
      refine_shares();
      converged_ = certify();
    }
    if (converged_) break;
  }
  return converged_;
}

// Along the difference of the class means, as far as c allows or until the means are on the margins.
void Solver::start() {
  const auto positives = static_cast<double>(std::ranges::count(signs_, 1.0));
  const double negatives = static_cast<double>(rows_) - positives;
  for (std::size_t row = 0; row < rows_; ++row)
    rates_[row] = signs_[row] > 0 ? 1 / positives : -1 / negatives;
  dot_rows(map_.train, rates_.data(), {direction_.data(), map_.train.rows()});
  const double length = std::min(c_ * std::min(positives, negatives), 2 / dot(direction_, direction_));
  add_multiple(length, direction_.data(), weights_);
  basis_.restart(0);
  set_anchor(0);
}

void Solver::descend() {
  const std::size_t limit = iterations_ + 1000 + 200 * std::min(rows_, map_.train.rows());
  bool settled = false;
  // Releasing a row before the parabola's minimum is reached saves about a third of the iterations, but
  // can zigzag, so it takes an ever larger violation.
  double tolerated = 0.5;
  for (; iterations_ < limit; ++iterations_) {
    double descent = aim();
    const std::optional<Violation> violation = worst_violation();
    if (!violation && (settled || descent == 0)) return;
    if (violation && basis_.edges() == 0) {
      shift_bias(*violation);
      settled = false;
      continue;
    }
    if (violation && (settled || descent == 0)) {
      descent = release(*violation);
    } else if (violation && violation->amount > tolerated) {
      descent = release(*violation);
      tolerated += 0.03;
    }
    settled = descent == 0 || step(descent);
  }
}

// Minus the gradient of objective / c, with the bias following the anchor.
void Solver::compute_gradient(Vector& gradient) const {
  const double inverse = 1 / c_;
  for (std::size_t index = 0; index < gradient.size(); ++index) {
    gradient[index] = pull_[index] - share_sum_ * anchor_[index] - weights_[index] * inverse;
  }
}

// Finds the direction to the parabola's minimum and the held rows' shares there. Returns the rate of descent.
double Solver::aim() {
  compute_gradient(direction_);
  held_shares_.resize(basis_.rows().size());
  const std::span others = std::span(held_shares_).subspan(1);
  const double descent = basis_.decompose(direction_, others);
  double total = share_sum_;
  for (double& share : others) {
    share = -share;
    total += share;
  }
  held_shares_[0] = -total;
  return descent;
}

std::optional<Solver::Violation> Solver::worst_violation() const {
  double largest = violators_ > 0 ? 1 : 0;
  double worst = 0;
  std::size_t worst_position = 0;
  for (std::size_t position = 0; position < held_shares_.size(); ++position) {
    const double fraction = held_shares_[position] * signs_[basis_.rows()[position]];
    const double amount = std::max(-fraction, fraction - 1);
    largest = std::max(largest, fraction);
    worst_position = amount > worst ? position : worst_position;
    worst = std::max(worst, amount);
  }
  if (worst <= 1e-13 * largest) return std::nullopt;
  return Violation{worst_position, held_shares_[worst_position] > 0 ? -1.0 : 1.0, worst};
}

// Lets a held row go, and returns the new rate of descent.
double Solver::release(const Violation& violation) {
  const std::size_t row = basis_.rows()[violation.position];
  const double* freed = basis_.remove(violation.position);
  if (violation.position == 0) set_anchor(basis_.rows()[0]);
  set_side(row, violation.side);
  errors_[row] = 0;
  compute_gradient(scratch_);
  double along = 0;
  for (std::size_t index = 0; index < scratch_.size(); ++index) along += scratch_[index] * freed[index];
  add_multiple(along, freed, direction_);
  return dot(direction_, direction_);
}

// Releases the only held row. The objective is piecewise linear in the bias, so another row lands.
void Solver::shift_bias(const Violation& violation) {
  const std::size_t row = basis_.rows()[0];
  set_side(row, violation.side);
  errors_[row] = 0;
  std::ranges::fill(rates_, violation.side);
  const LineMinimum minimum = line_search_.minimise({errors_, rates_, sides_, violation.amount - 0.5, 0});
  advance(minimum);
  basis_.restart(minimum.landed.value_or(row));
  set_anchor(basis_.rows()[0]);
  set_side(basis_.rows()[0], 0);
}

// Returns whether it reached the parabola's minimum.
bool Solver::step(double descent) {
  combine_rows(map_.train, {direction_.data(), map_.train.rows()}, -dot(direction_, anchor_), rates_.data());
  const LineMinimum minimum = line_search_.minimise({errors_, rates_, sides_, descent, descent / c_});
  add_multiple(minimum.step, direction_.data(), weights_);
  advance(minimum);
  if (!minimum.landed) return minimum.crossed.empty();
  const std::size_t row = *minimum.landed;
  std::ranges::transform(anchor_, scratch_.begin(), std::negate{});
  add_column(map_.train, row, 1, scratch_);
  set_side(row, basis_.add(row, scratch_) ? 0 : -sides_[row]);
  return false;
}

void Solver::advance(const LineMinimum& minimum) {
  add_multiple(minimum.step, rates_.data(), errors_);
  for (const Crossing& crossing : minimum.crossed) set_side(crossing.row, -sides_[crossing.row]);
}

void Solver::set_side(std::size_t row, double side) {
  const auto share_on = [sign = signs_[row]](double where) { return where * where * (sign - where) / 2; };
  const double change = share_on(side) - share_on(sides_[row]);
  sides_[row] = side;
  if (change == 0) return;
  share_sum_ += change;
  violators_ += change * signs_[row];
  add_column(map_.train, row, change, pull_);
  // Rounding left in an empty sum would outweigh the weights at large c.
  if (violators_ == 0) std::ranges::fill(pull_, 0);
}

void Solver::set_anchor(std::size_t row) {
  std::ranges::fill(anchor_, 0);
  add_column(map_.train, row, 1, anchor_);
}

// The signs are subtracted from each other first, since at small c all the other terms are tiny.
void Solver::compute_errors() {
  const std::size_t anchor = basis_.rows()[0];
  const double sign = signs_[anchor];
  const double jitter = jitter_;
  combine_rows(map_.train, weights(), jitter * jitters_[anchor] - dot(weights_, anchor_), errors_.data());
  for (std::size_t row = 0; row < rows_; ++row) errors_[row] += (sign - signs_[row]) - jitter * jitters_[row];
}

// Recomputes from the weights all that the iterations only update.
void Solver::refresh() {
  compute_errors();
  const double negligible = jitter_ / 64;
  const std::span excess(scratch_.data(), basis_.edges());
  std::ranges::transform(basis_.rows().subspan(1), excess.begin(),
                         [&](std::size_t row) { return errors_[row]; });
  if (std::ranges::any_of(excess, [&](double error) { return std::abs(error) > negligible; })) {
    basis_.correct(excess, weights_);
    compute_errors();
  }
  Vector& shares = rates_;
  std::ranges::fill(shares, 0);
  for (std::size_t row = 0; row < rows_; ++row) {
    sides_[row] = std::copysign(1.0, errors_[row] + negligible * sides_[row]);
    shares[row] = (signs_[row] - sides_[row]) / 2;
  }
  for (const std::size_t row : basis_.rows()) sides_[row] = shares[row] = 0;
  dot_rows(map_.train, shares.data(), {pull_.data(), map_.train.rows()});
  violators_ = dot(shares, shares);
  share_sum_ = 0;
  for (const double share : shares) share_sum_ += share;
  refreshed_at_ = iterations_;
}

// Within its bounds.
double Solver::held_share(std::size_t position) const {
  const double sign = signs_[basis_.rows()[position]];
  return sign * std::clamp(sign * held_shares_[position], 0.0, 1.0);
}

// The sum of share * coordinates over all rows, which is weights / c at the optimum.
void Solver::sum_shares(Vector& sum) const {
  sum = pull_;
  for (std::size_t position = 0; position < held_shares_.size(); ++position) {
    add_column(map_.train, basis_.rows()[position], held_share(position), sum);
  }
}

// One round of iterative refinement, which removes the error that many updates leave in the basis.
void Solver::refine_shares() {
  sum_shares(scratch_);
  add_multiple(-1 / c_, weights_.data(), scratch_);
  std::vector<double> excess(basis_.edges());
  basis_.decompose(scratch_, excess);
  for (std::size_t edge = 0; edge < excess.size(); ++edge) {
    held_shares_[edge + 1] -= excess[edge];
    held_shares_[0] += excess[edge];
  }
}

// The duality gap of the true problem, without jitter. Both objectives are divided by c.
bool Solver::certify() {
  double loss = 0;
  for (std::size_t row = 0; row < rows_; ++row) {
    loss += std::max(0.0, -signs_[row] * (errors_[row] + jitter_ * jitters_[row]));
  }
  const double primal = dot(weights_, weights_) / (2 * c_) + loss;
  sum_shares(scratch_);
  double imbalance = share_sum_;
  double total = violators_;
  for (std::size_t position = 0; position < held_shares_.size(); ++position) {
    const double share = held_share(position);
    imbalance += share;
    total += std::abs(share);
  }
  const double omitted = total * map_.omitted_length;
  const double dual = total - c_ * (dot(scratch_, scratch_) + omitted * omitted) / 2;
  return std::abs(imbalance) <= 1e-10 * total && primal - dual <= gap_tolerance * primal;
}

double Solver::bias() const {
  const std::size_t anchor = basis_.rows()[0];
  const double anchored = signs_[anchor] + jitter_ * jitters_[anchor] - dot(weights_, anchor_);
  constexpr double at_bound = 1e-9;
  for (std::size_t position = 0; position < held_shares_.size(); ++position) {
    const double fraction = std::abs(held_share(position));
    if (violators_ == 0 ? fraction < 1 - at_bound : std::abs(fraction - 0.5) < 0.5 - at_bound)
      return anchored;
  }
  // With every multiplier at a bound, the bias can move until a row meets the margin.
  double lowest = -std::numeric_limits<double>::infinity();
  double highest = std::numeric_limits<double>::infinity();
  const auto limit_by = [&](std::size_t row, double side) {
    const double shift = -errors_[row] - jitter_ * jitters_[row];
    if (side > 0) lowest = std::max(lowest, shift);
    if (side < 0) highest = std::min(highest, shift);
  };
  for (std::size_t row = 0; row < rows_; ++row) limit_by(row, sides_[row]);
  for (std::size_t position = 0; position < held_shares_.size(); ++position) {
    const std::size_t row = basis_.rows()[position];
    limit_by(row, signs_[row] - 2 * held_share(position));
  }
  return std::isfinite(lowest + highest) ? anchored + (lowest + highest) / 2 : anchored;
}

std::vector<double> Solver::multipliers() const {
  std::vector<double> values(rows_);
  for (std::size_t row = 0; row < rows_; ++row) values[row] = sides_[row] == -signs_[row] ? c_ : 0;
  for (std::size_t position = 0; position < held_shares_.size(); ++position) {
    values[basis_.rows()[position]] = c_ * std::abs(held_share(position));
  }
  return values;
}

}  // namespace eegsweep::kernels::cpu::explicit_svm
