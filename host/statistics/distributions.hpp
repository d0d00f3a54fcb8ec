// Keeps Boost.Math, which is slow to compile, in one file. Arguments out of range give NaN.
#pragma once

#include <cstddef>

namespace eegsweep::statistics {

// 95% of a normal distribution lies within so many deviations of its mean.
inline constexpr double normal_95 = 1.959963984540054;

// The same for Student's t.
double student_95(std::size_t freedom);

// The chances of a value further from zero.
double normal_tails(double value);
double student_tails(double value, double freedom);
double chi_squared_tail(double value, std::size_t freedom);

double log_normal_cdf(double value);

}  // namespace eegsweep::statistics
