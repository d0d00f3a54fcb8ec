#pragma once

#include <string>

namespace eegsweep::kernels::cpu {

// The instruction set that run-time dispatch chose on this machine, such as "AVX2".
std::string instruction_set();

}  // namespace eegsweep::kernels::cpu
