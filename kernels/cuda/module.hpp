#pragma once

#include "kernels/device.hpp"

namespace eegsweep::kernels::cuda {

extern "C" const DeviceModule* eegsweep_cuda_module_3();

}  // namespace eegsweep::kernels::cuda
