#pragma once

#include <cstddef>

namespace eegsweep {

// The machine's memory, or the limit of this process's control group (a container or a batch job) if lower.
std::size_t usable_memory();

}  // namespace eegsweep
