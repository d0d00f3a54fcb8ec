// The Gaussian kernel K, as the dissimilarity D(x, z) = 1 - K(x, z) = 1 - 2^-|x - z|^2.
//
// An SVM's coefficients sum to zero, so -D serves as well as K. It keeps its relative precision at huge
// scales, where K is nearly 1, and is exactly 1 at tiny scales, where K would be denormal.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernels/cpu/smo/cloud.hpp"

namespace eegsweep::kernels::cpu::smo {

// Multiplying the features by this, over the scale, turns exp(-|x - z|^2) into a power of two.
inline constexpr double root_log2_e = 1.2011224087864498;

struct Term {
  std::size_t centre = 0;
  double weight = 0;
};

// The terms among `count` centres whose `weight(centre)` is not zero.
template <class Weight>
void list_terms(std::size_t count, const Weight& weight, std::vector<Term>& terms) {
  terms.resize(count);
  std::size_t kept = 0;
  for (std::size_t centre = 0; centre < count; ++centre) {
    const double value = weight(centre);
    terms[kept] = {centre, value};
    kept += value != 0 ? 1 : 0;
  }
  terms.resize(kept);
}

// row[i] = D(point i, point `centre`). `row` is aligned and `points.stride()` long; its padding may be
// overwritten with finite values.
void dissimilarity_row(const Cloud<float>& points, std::size_t centre, float* row);
void dissimilarity_row(const Cloud<double>& points, std::size_t centre, double* row);

// sums[i] += the sum over the terms of weight * D(point i, centre). `sums` is shaped like a row.
void add_terms(const Cloud<double>& points, const Cloud<double>& centres, std::span<const Term> terms,
               double* sums);

}  // namespace eegsweep::kernels::cpu::smo
