#include "tests/parts/probe.hpp"

#include <iostream>
#include <map>

namespace eegsweep::probe {
namespace {

auto& parts() {
  static std::map<std::string, Json (*)(const Json&)> all;
  return all;
}

std::string answer_to(const std::string& line) {
  try {
    const Json question = Json::parse(line);
    return Json{{"answer", parts().at(question.at("part"))(question)}}.dump();
  } catch (const std::exception& error) {
    return Json{{"error", error.what()}}.dump();
  }
}

}  // namespace

bool add_part(const std::string& name, Json (*answer)(const Json&)) {
  return parts().emplace(name, answer).second;
}

kernels::Matrix matrix_from(const Json& rows) {
  kernels::Matrix matrix(rows.size(), rows.empty() ? 0 : rows[0].size());
  for (std::size_t row = 0; row < matrix.rows(); ++row) {
    for (std::size_t column = 0; column < matrix.columns(); ++column)
      matrix(row, column) = rows[row].at(column);
  }
  return matrix;
}

std::vector<kernels::Matrix> matrices_from(const Json& list) {
  std::vector<kernels::Matrix> matrices;
  for (const Json& rows : list) matrices.push_back(matrix_from(rows));
  return matrices;
}

Json json_of(const kernels::Matrix& matrix) {
  Json rows = Json::array();
  for (std::size_t row = 0; row < matrix.rows(); ++row)
    rows.push_back(std::vector(matrix.row(row).begin(), matrix.row(row).end()));
  return rows;
}

Settings settings_from(const Parameters& parameters, const Json& values) {
  Settings settings(parameters);
  for (const auto& [name, value] : values.items()) {
    settings = value.is_string()    ? settings.with(name, value.get<std::string>())
               : value.is_boolean() ? settings.with(name, value.get<bool>() ? 1 : 0)
                                    : settings.with(name, value.get<double>());
  }
  return settings;
}

}  // namespace eegsweep::probe

int main() try {
  std::ios::sync_with_stdio(false);
  for (std::string line; std::getline(std::cin, line);)
    std::cout << eegsweep::probe::answer_to(line) << '\n' << std::flush;
  return 0;
} catch (...) {
  return 1;
}
