#include "host/statistics/distributions.hpp"

#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <numbers>

namespace eegsweep::statistics {
namespace {

namespace policies = boost::math::policies;
using Quiet =
    policies::policy<policies::domain_error<policies::ignore_error>,
                     policies::overflow_error<policies::ignore_error>,
                     policies::evaluation_error<policies::ignore_error>, policies::promote_double<false>>;
using Student = boost::math::students_t_distribution<double, Quiet>;
using ChiSquared = boost::math::chi_squared_distribution<double, Quiet>;

}  // namespace

double student_95(std::size_t freedom) { return quantile(Student(static_cast<double>(freedom)), 0.975); }

double normal_tails(double value) { return std::erfc(std::abs(value) / std::numbers::sqrt2); }

double student_tails(double value, double freedom) { return 2 * cdf(Student(freedom), -std::abs(value)); }

double chi_squared_tail(double value, std::size_t freedom) {
  return cdf(complement(ChiSquared(static_cast<double>(freedom)), value));
}

double log_normal_cdf(double value) {
  if (value > -37) return std::log(std::erfc(-value / std::numbers::sqrt2) / 2);
  // Further out erfc underflows, and its asymptotic series is good to ten digits.
  const double inverse = 1 / (value * value);
  return -value * value / 2 - std::log(-value * std::sqrt(2 * std::numbers::pi)) +
         std::log1p(-inverse * (1 - 3 * inverse * (1 - 5 * inverse)));
}

}  // namespace eegsweep::statistics
