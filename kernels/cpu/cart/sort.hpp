#pragma once

#include <cstdint>
#include <vector>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu::cart {

// For each feature in turn, the rows by rising value; among equals, by rising index.
std::vector<std::uint32_t> sort_each_feature(const Matrix& features);

}  // namespace eegsweep::kernels::cpu::cart
