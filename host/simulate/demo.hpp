#pragma once

#include <filesystem>

namespace eegsweep::simulate {

// Puts simulated recordings and a sweep file for them into `folder`, and gives the sweep file. Whatever is
// there already stays as it is.
std::filesystem::path write_demo(const std::filesystem::path& folder);

}  // namespace eegsweep::simulate
