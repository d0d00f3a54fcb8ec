#include "host/support/memory.hpp"

#include <unistd.h>

#include <algorithm>

#include "host/support/allocation.hpp"

namespace eegsweep {

std::size_t usable_memory() {
  return std::min(allocation().bytes, static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) *
                                          static_cast<std::size_t>(sysconf(_SC_PAGESIZE)));
}

}  // namespace eegsweep
