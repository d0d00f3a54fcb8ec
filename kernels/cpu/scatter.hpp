#pragma once

#include <cstddef>
#include <span>

#include "kernels/matrix.hpp"
#include "kernels/signal.hpp"

namespace eegsweep::kernels::cpu {

// Adds each window's scatter over `channels`, divided by its trace, to the lower triangle of `sum`.
// Returns false, with `sum` unchanged, when a window is flat or not finite. The windows' 1 / trace are added
// to `inverse_traces`, if it is given. A `next` trial of the same shape is fetched into the cache meanwhile.
[[nodiscard]] bool add_window_scatter(const Matrix& trial, std::span<const std::size_t> channels,
                                      const Windows& windows, Matrix& sum, double* inverse_traces = nullptr,
                                      const Matrix* next = nullptr);

}  // namespace eegsweep::kernels::cpu
