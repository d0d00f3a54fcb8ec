#pragma once

#include <string>
#include <vector>

namespace eegsweep {

using TextRow = std::vector<std::string>;

// Indented, aligned columns. A column of figures under its heading is aligned on the right.
std::string text_table(const std::vector<TextRow>& rows);

}  // namespace eegsweep
