#pragma once

#include <filesystem>
#include <functional>

namespace eegsweep::io {

// Creates the folder, lets `write` fill a temporary file in it, and renames that to `file`, so that no
// reader meets half a file. `write` returns whether it succeeded; a failure throws std::runtime_error.
void write_then_rename(const std::filesystem::path& file,
                       const std::function<bool(const std::filesystem::path& temporary)>& write);

}  // namespace eegsweep::io
