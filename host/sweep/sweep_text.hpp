// Sweeps that are in memory.
#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "host/sweep/sweep.hpp"

namespace eegsweep {

struct SweepText {
  std::filesystem::path file;  // named in mistakes; relative paths in the text start from its folder
  std::string text;
};

// The file, or failing that the recipe of this name, whose paths then start from the working folder.
SweepText sweep_text(const std::filesystem::path& name);

// As `read_sweep`.
Sweep parse_sweep(std::span<const SweepText> texts, const std::filesystem::path& data_root = {});

}  // namespace eegsweep
