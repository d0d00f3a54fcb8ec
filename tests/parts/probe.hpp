// parts_probe answers one line of JSON with another. `part` names the function that does it.
#pragma once

#include <nlohmann/json.hpp>

#include <string>
#include <vector>

#include "host/support/settings.hpp"
#include "kernels/matrix.hpp"

namespace eegsweep::probe {

using Json = nlohmann::json;

// For initialising a variable.
bool add_part(const std::string& name, Json (*answer)(const Json&));

// As lists of rows.
kernels::Matrix matrix_from(const Json& rows);
std::vector<kernels::Matrix> matrices_from(const Json& list);
Json json_of(const kernels::Matrix& matrix);

// From an object of numbers, flags and choices by name.
Settings settings_from(const Parameters& parameters, const Json& values);

}  // namespace eegsweep::probe
