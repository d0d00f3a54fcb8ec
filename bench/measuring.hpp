// What the benchmark's programs share: arguments, CPU time, and JSON for the harness.
#pragma once

#include <fmt/format.h>

#include <charconv>
#include <ctime>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "kernels/matrix.hpp"

namespace eegsweep::measuring {

template <class Number>
Number positive(std::string_view text) {
  Number value = 0;
  const char* end = text.data() + text.size();
  if (std::from_chars(text.data(), end, value).ptr != end || !(value > 0))
    throw std::invalid_argument(fmt::format("'{}' is not a positive number", text));
  return value;
}

template <class Work>
double cpu_seconds(const Work& work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

template <class Values>
std::string json_list(const Values& values) {
  return fmt::format("[{}]", fmt::join(values, ","));
}

inline std::string json_rows(const kernels::Matrix& matrix) {
  std::vector<std::string> rows;
  for (std::size_t row = 0; row < matrix.rows(); ++row) rows.push_back(json_list(matrix.row(row)));
  return json_list(rows);
}

}  // namespace eegsweep::measuring
