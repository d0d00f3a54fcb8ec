#pragma once

#include <string_view>

namespace eegsweep {

std::string_view version();

}  // namespace eegsweep
