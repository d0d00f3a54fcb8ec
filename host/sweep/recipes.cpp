#include "host/sweep/recipes.hpp"

#include "host/support/own_folder.hpp"

namespace eegsweep {

Recipes installed_recipes() {
  Recipes recipes;
  // From a build folder, from lib, and from lib/x86_64-linux-gnu.
  for (const char* prefix : {".", "..", "../.."}) {
    std::error_code error;
    const std::filesystem::path folder = own_folder() / prefix / "share/eegsweep/sweeps";
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder, error)) {
      if (entry.path().extension() == ".toml") recipes[entry.path().stem().string()] = entry.path();
    }
    if (!recipes.empty()) break;
  }
  return recipes;
}

std::vector<std::string> names_of(const Recipes& recipes) {
  std::vector<std::string> names;
  for (const auto& [name, file] : recipes) names.push_back(name);
  return names;
}

}  // namespace eegsweep
