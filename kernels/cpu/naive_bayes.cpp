// Naive Bayes on kernel densities, summed directly with a test row in each lane. No term is negative, so
// nothing cancels: a density that is zero comes out as zero, and a small one keeps its digits.
#include "kernels/cpu/naive_bayes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "kernels/cpu/columns.hpp"
#include "kernels/cpu/priors.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/naive_bayes.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::ScalableTag<double> d;
using Vector = hn::Vec<hn::ScalableTag<double>>;

constexpr double density_floor = 1e-30;
constexpr std::size_t densities_per_log = 8;  // each is within 1e30 of one, so their product fits a double

// The Taylor coefficients of 2^x; within a half of zero the series is good to 1e-14.
constexpr auto power_series = [] {
  std::array<double, 12> terms{1};
  for (std::size_t k = 1; k < terms.size(); ++k)
    terms[k] = terms[k - 1] * std::numbers::ln2 / static_cast<double>(k);
  return terms;
}();

// For exponents within 1000 of zero. Highway's Exp covers every case, at twice the cost.
HWY_INLINE Vector power_of_two(Vector exponent) {
  const Vector rounder = hn::Set(d, 0x1.8p52);  // adding it leaves the nearest integer in the low bits
  const Vector whole = hn::Add(exponent, rounder);
  const Vector fraction = hn::Sub(exponent, hn::Sub(whole, rounder));
  const Vector square = hn::Mul(fraction, fraction);
  const auto pair = [&](std::size_t k) HWY_ATTR {
    return hn::MulAdd(fraction, hn::Set(d, power_series[k + 1]), hn::Set(d, power_series[k]));
  };
  const Vector fourth = hn::Mul(square, square);
  Vector sum = hn::MulAdd(pair(10), square, pair(8));
  sum = hn::MulAdd(sum, fourth, hn::MulAdd(pair(6), square, pair(4)));
  sum = hn::MulAdd(sum, fourth, hn::MulAdd(pair(2), square, pair(0)));
  const hn::ScalableTag<std::uint64_t> bits;
  return hn::BitCast(d, hn::Add(hn::BitCast(bits, sum), hn::ShiftLeft<52>(hn::BitCast(bits, whole))));
}

// Each shape is a kernel of unit variance, up to a factor: shape(offset) / area() integrates to one.
struct Gaussian {
  double width;
  double area() const { return width * std::sqrt(2 * std::numbers::pi); }
  HWY_INLINE Vector operator()(Vector offset) const {
    constexpr double least_exponent = -900;  // far below the floor, and clear of slow subnormal numbers
    const Vector exponent =
        hn::Mul(hn::Mul(offset, offset), hn::Set(d, -0.5 * std::numbers::log2e / (width * width)));
    return power_of_two(hn::Max(exponent, hn::Set(d, least_exponent)));
  }
};

struct Box {
  double radius;
  double area() const { return 2 * radius; }
  HWY_INLINE Vector operator()(Vector offset) const {
    return hn::IfThenElseZero(hn::Le(hn::Abs(offset), hn::Set(d, radius)), hn::Set(d, 1));
  }
};

struct Epanechnikov {
  double squared_radius;
  double area() const { return 4 * squared_radius * std::sqrt(squared_radius) / 3; }
  HWY_INLINE Vector operator()(Vector offset) const {
    return hn::Max(hn::NegMulAdd(offset, offset, hn::Set(d, squared_radius)), hn::Zero(d));
  }
};

struct Triangle {
  double radius;
  double area() const { return radius * radius; }
  HWY_INLINE Vector operator()(Vector offset) const {
    return hn::Max(hn::Sub(hn::Set(d, radius), hn::Abs(offset)), hn::Zero(d));
  }
};

template <class Shape>
HWY_INLINE Vector kernel_sum(const Shape& shape, std::span<const double> samples, Vector at) {
  constexpr std::size_t ways = 4;  // separate sums hide the latency of addition
  Vector sums[ways] = {hn::Zero(d), hn::Zero(d), hn::Zero(d), hn::Zero(d)};
  std::size_t i = 0;
  for (; i + ways <= samples.size(); i += ways) {
#pragma GCC unroll 4
    for (std::size_t way = 0; way < ways; ++way) {
      sums[way] = hn::Add(sums[way], shape(hn::Sub(at, hn::Set(d, samples[i + way]))));
    }
  }
  for (; i < samples.size(); ++i) sums[0] = hn::Add(sums[0], shape(hn::Sub(at, hn::Set(d, samples[i]))));
  return hn::Add(hn::Add(sums[0], sums[1]), hn::Add(sums[2], sums[3]));
}

template <class Shape>
void score_with(Shape shape, const Matrix& train, double log_prior, const Matrix& test, double* scores) {
  const Vector scale = hn::Set(d, 1 / (shape.area() * static_cast<double>(train.columns())));
  for (std::size_t row = 0; row < test.columns(); row += hn::Lanes(d)) {
    Vector score = hn::Set(d, log_prior);
    for (std::size_t first = 0; first < train.rows(); first += densities_per_log) {
      Vector product = hn::Set(d, 1);
      for (std::size_t feature = first; feature < std::min(first + densities_per_log, train.rows());
           ++feature) {
        const Vector sum = kernel_sum(shape, train.row(feature), hn::Load(d, test.data(feature) + row));
        product = hn::Mul(product, hn::Max(hn::Mul(sum, scale), hn::Set(d, density_floor)));
      }
      score = hn::Add(score, hn::Log(d, product));
    }
    hn::Store(hn::IfThenElseZero(hn::FirstN(d, test.columns() - row), score), d, scores + row);
  }
}

}  // namespace

// `train` holds the rows of one class.
void score_class(NaiveBayesPoint point, const Matrix& train, double log_prior, const Matrix& test,
                 double* scores) {
  switch (point.kernel) {
    case DensityKernel::gaussian:
      return score_with(Gaussian{point.width}, train, log_prior, test, scores);
    case DensityKernel::box:
      return score_with(Box{std::sqrt(3.0) * point.width}, train, log_prior, test, scores);
    case DensityKernel::epanechnikov:
      return score_with(Epanechnikov{5 * point.width * point.width}, train, log_prior, test, scores);
    case DensityKernel::triangular:
      return score_with(Triangle{std::sqrt(6.0) * point.width}, train, log_prior, test, scores);
  }
}

}  // namespace eegsweep::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu {
namespace {

HWY_EXPORT(score_class);

// Features x the training rows of one class.
Matrix rows_of_class(const Problem& problem, int label) {
  std::vector<std::size_t> members;
  members.reserve(problem.labels.size());
  for (std::size_t row = 0; row < problem.labels.size(); ++row) {
    if (problem.labels[row] == label) members.push_back(row);
  }
  return select_columns(problem.train, members);
}

struct Densities {
  std::vector<Matrix> train;  // by class
  std::vector<double> log_priors;

  void score(const NaiveBayesPoint& point, const Matrix& test, Matrix& scores) const {
    const auto score_one = HWY_DYNAMIC_DISPATCH(score_class);
    for (std::size_t label = 0; label < train.size(); ++label)
      score_one(point, train[label], log_priors[label], test, scores.data(label));
  }
};

Densities densities_of(const Problem& problem) {
  Densities densities;
  for (int label = 0; label < problem.classes; ++label) {
    densities.train.push_back(rows_of_class(problem, label));
    densities.log_priors.push_back(static_cast<double>(densities.train.back().columns()));
  }
  counts_to_priors(problem, densities.log_priors);
  for (double& prior : densities.log_priors) prior = std::log(prior);
  return densities;
}

bool is_valid_width(double width) { return width >= 1e-30 && width <= 1e30; }

}  // namespace

void naive_bayes_grid(const Problem& problem, std::span<const NaiveBayesPoint> points, ScoreSink& sink) {
  const Densities densities = densities_of(problem);
  Matrix scores(problem.classes, problem.test.columns());
  for (std::size_t point = 0; point < points.size(); ++point) {
    if (!is_valid_width(points[point].width)) {
      sink.reject(point, "width must lie between 1e-30 and 1e30");
      continue;
    }
    densities.score(points[point], problem.test, scores);
    sink.accept(point, scores, true);
  }
}

Fitted fit_naive_bayes(const Problem& problem, const NaiveBayesPoint& point) {
  const Densities densities = densities_of(problem);
  Fitted fitted;
  fitted.set_row("kernel", std::vector{static_cast<double>(point.kernel), point.width});
  fitted.set_row("log_priors", densities.log_priors);
  for (const Matrix& rows : densities.train) fitted.parts.push_back({{{"rows", rows}}});
  return fitted;
}

Scorer load_naive_bayes(const Fitted& fitted, std::size_t features, std::size_t classes) {
  const Matrix& kernel = fitted.array("kernel", 1, 2);
  if (!(kernel(0, 0) >= 0 && kernel(0, 0) <= static_cast<double>(DensityKernel::triangular)) ||
      !is_valid_width(kernel(0, 1)) || fitted.parts.size() != classes)
    throw Misfitted("a naive Bayes model's kernel or classes are wrong");
  const auto log_priors = fitted.array("log_priors", 1, classes).row(0);
  Densities densities{{}, {log_priors.begin(), log_priors.end()}};
  for (const Fitted& part : fitted.parts) densities.train.push_back(part.array("rows", features));
  const NaiveBayesPoint point{static_cast<DensityKernel>(static_cast<int>(kernel(0, 0))), kernel(0, 1)};
  return [densities, point](const Matrix& test) {
    Matrix scores(densities.train.size(), test.columns());
    densities.score(point, test, scores);
    return scores;
  };
}

}  // namespace eegsweep::kernels::cpu
#endif
