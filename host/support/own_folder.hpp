#pragma once

#include <filesystem>

namespace eegsweep {

// The folder of the program or shared library that holds this code. Its companions are found from there, so
// an installation can be moved.
const std::filesystem::path& own_folder();

}  // namespace eegsweep
