#include "host/support/version.hpp"

namespace eegsweep {

std::string_view version() { return EEGSWEEP_VERSION; }

}  // namespace eegsweep
