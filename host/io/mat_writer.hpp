#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "host/io/matio_session.hpp"

namespace eegsweep::io {

// Copies of their arguments as MAT variables. `values` are column-major and of the class's own type.
MatVariable mat_array(const char* name, matio_classes type, std::vector<std::size_t> dimensions,
                      const void* values);
MatVariable mat_row(const char* name, std::span<const double> values);
// A row of cells. The texts must be ASCII.
MatVariable mat_texts(const char* name, std::span<const std::string> texts);
MatVariable mat_structure(const char* name, std::span<MatVariable> fields);  // takes the fields over

// Writes an uncompressed v5 file without a date. Throws std::runtime_error for a failed write.
void write_mat(const std::filesystem::path& file, std::span<const MatVariable> variables);

}  // namespace eegsweep::io
