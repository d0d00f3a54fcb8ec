// The sweep files that come with eegsweep.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace eegsweep {

// A recipe's name is its file's, without folder and extension.
using Recipes = std::map<std::string, std::filesystem::path>;

Recipes installed_recipes();
std::vector<std::string> names_of(const Recipes& recipes);

}  // namespace eegsweep
