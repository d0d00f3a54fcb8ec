#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "host/io/recording.hpp"

namespace eegsweep::cli {

struct ModelOptions {
  std::filesystem::path results, model;
  std::string subject;
  std::vector<std::string> cells;  // COLUMN=VALUE
  std::vector<std::filesystem::path> recordings;
  std::vector<std::string> codes;
  io::ReadOptions reading;
  std::size_t threads = 0;
};

int fit(const ModelOptions& options);
int predict(const ModelOptions& options);

}  // namespace eegsweep::cli
