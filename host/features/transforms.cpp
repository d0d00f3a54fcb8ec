#include "host/features/transforms.hpp"

#include <cmath>
#include <numeric>

namespace eegsweep {
namespace {

kernels::Matrix means_and_deviations(const kernels::Matrix& train) {
  kernels::Matrix moments(2, train.rows());
  const auto rows = static_cast<double>(train.columns());
  for (std::size_t feature = 0; feature < train.rows(); ++feature) {
    const auto values = train.row(feature);
    const double mean = moments(0, feature) = std::accumulate(values.begin(), values.end(), 0.0) / rows;
    double squares = 0;
    for (const double value : values) squares += (value - mean) * (value - mean);
    moments(1, feature) = squares > 0 ? std::sqrt(squares / rows) : 1;
  }
  return moments;
}

}  // namespace

Parameters transform_parameters() { return {{.name = "standardize", .is_flag = true}}; }

kernels::Fitted transform_problem(kernels::Problem& problem, const Settings& settings) {
  kernels::Fitted fitted;
  if (settings["standardize"] != 0) fitted.arrays["moments"] = means_and_deviations(problem.train);
  problem.train = transformed(fitted, std::move(problem.train));
  problem.test = transformed(fitted, std::move(problem.test));
  return fitted;
}

kernels::Matrix transformed(const kernels::Fitted& fitted, kernels::Matrix features) {
  if (!fitted.arrays.contains("moments")) return features;
  const kernels::Matrix& moments = fitted.array("moments", 2, features.rows());
  for (std::size_t feature = 0; feature < features.rows(); ++feature) {
    for (double& value : features.row(feature)) value = (value - moments(0, feature)) / moments(1, feature);
  }
  return features;
}

double transformed_width(double features, double /*rows*/, const Settings& /*settings*/) { return features; }

double transform_seconds(double features, double rows, const Settings& settings) {
  return 3e-9 * features * rows * settings["standardize"];
}

}  // namespace eegsweep
