#pragma once

#include <Eigen/Core>

#include <cstddef>
#include <cstdint>

#include "kernels/matrix.hpp"
#include "kernels/random.hpp"

namespace eegsweep::testing {

inline kernels::Matrix noise(std::size_t rows, std::size_t columns, std::uint64_t seed) {
  kernels::Random random(seed);
  kernels::Matrix values(rows, columns);
  for (std::size_t row = 0; row < rows; ++row) {
    for (double& value : values.row(row)) value = random.normal();
  }
  return values;
}

inline Eigen::MatrixXd to_eigen(const kernels::Matrix& values) {
  Eigen::MatrixXd copy(values.rows(), values.columns());
  for (Eigen::Index row = 0; row < copy.rows(); ++row) {
    for (Eigen::Index column = 0; column < copy.cols(); ++column) copy(row, column) = values(row, column);
  }
  return copy;
}

inline kernels::Matrix from_eigen(const Eigen::MatrixXd& values) {
  kernels::Matrix copy(values.rows(), values.cols());
  for (Eigen::Index row = 0; row < values.rows(); ++row) {
    for (Eigen::Index column = 0; column < values.cols(); ++column) copy(row, column) = values(row, column);
  }
  return copy;
}

}  // namespace eegsweep::testing
