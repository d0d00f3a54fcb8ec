#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>

namespace eegsweep {

// A fault in what the user gave us. The program exits with status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  InputError(const std::filesystem::path& file, const std::string& cause)
      : std::runtime_error(file.string() + ": " + cause) {}
};

}  // namespace eegsweep
