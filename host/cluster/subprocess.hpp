#pragma once

#include <string>
#include <vector>

namespace eegsweep::cluster {

struct Reply {
  bool is_found = true;  // the program, on the PATH
  bool is_ok = false;
  std::string output, errors;
};

// Runs a program to its end. No shell sees the words. `environment` holds NAME=VALUE.
Reply call_program(std::vector<std::string> words, std::vector<std::string> environment);

}  // namespace eegsweep::cluster
