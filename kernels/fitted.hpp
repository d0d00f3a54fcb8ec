#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels {

// What was read is not what the part would have written.
class Misfitted : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// What a trained part keeps. Model files store it as it is, so its names and shapes are a stored format.
struct Fitted {
  static constexpr std::size_t any = SIZE_MAX;

  std::map<std::string, Matrix> arrays;
  std::string bytes;  // in a library's own format
  std::vector<Fitted> parts;

  // Throws Misfitted if it is missing or has another shape.
  const Matrix& array(const std::string& name, std::size_t rows = any, std::size_t columns = any) const {
    const auto found = arrays.find(name);
    if (found == arrays.end() || (rows != any && found->second.rows() != rows) ||
        (columns != any && found->second.columns() != columns))
      throw Misfitted("the array `" + name + "` is missing or has the wrong shape");
    return found->second;
  }
  void set_row(const std::string& name, std::span<const double> values) {
    Matrix& row = arrays[name] = Matrix(1, values.size());
    for (std::size_t index = 0; index < values.size(); ++index) row(0, index) = values[index];
  }
};

// Features x rows to classes x rows. It owns what it needs, and threads may share it.
using Scorer = std::function<Matrix(const Matrix&)>;

}  // namespace eegsweep::kernels
