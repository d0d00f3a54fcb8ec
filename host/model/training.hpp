#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

#include "host/model/contents.hpp"

namespace eegsweep::model {

// As for Model::fit.
Contents train_from_results(const std::filesystem::path& results, const std::string& subject,
                            const Cells& cells, std::size_t threads);

}  // namespace eegsweep::model
