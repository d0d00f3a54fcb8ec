#pragma once

#include <cstddef>
#include <span>

#include "kernels/matrix.hpp"
#include "kernels/signal.hpp"

namespace eegsweep::kernels::cpu {

// Each window's power through each column of `filters` (channels x filters), as windows x filters.
Matrix window_powers(const Matrix& trial, std::span<const std::size_t> channels, const Windows& windows,
                     const Matrix& filters);

}  // namespace eegsweep::kernels::cpu
