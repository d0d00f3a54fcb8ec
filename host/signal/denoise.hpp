#pragma once

#include <cstddef>

#include "kernels/cpu/wavelet.hpp"

namespace eegsweep {

// Shrinks the details of each row's first `levels` by the universal threshold (Donoho and Johnstone, 1994).
kernels::Matrix denoised(kernels::Matrix trial, kernels::cpu::Wavelet wavelet, std::size_t levels);

}  // namespace eegsweep
