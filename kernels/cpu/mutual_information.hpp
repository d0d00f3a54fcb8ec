#pragma once

#include <span>
#include <vector>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu {

// Of each feature (a row) with the label, in nats: Ross's estimate from 3 neighbours, which is
// scikit-learn's. A fixed jitter parts equal values. A constant feature gets 0.
std::vector<double> mutual_information(const Matrix& features, std::span<const int> labels, int classes);

}  // namespace eegsweep::kernels::cpu
