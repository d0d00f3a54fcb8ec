#pragma once

#include <filesystem>

#include "host/model/state.hpp"

namespace eegsweep::model {

// `given`, and for a file of the format that the model learned from, what the sweep said of its files. The
// rate and the channel names that a file states itself come before the sweep's.
io::ReadOptions reading_options(const Model::State& model, const std::filesystem::path& file,
                                const io::ReadOptions& given, Names& warnings);

}  // namespace eegsweep::model
