// What is done to features of any kind before a classifier sees them.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "host/support/settings.hpp"
#include "kernels/fitted.hpp"
#include "kernels/problem.hpp"

namespace eegsweep {

Parameters transform_parameters();

// Learns from the problem's training rows, and changes all its rows. Throws kernels::Unsolvable.
kernels::Fitted transform_problem(kernels::Problem& problem, const Settings& settings);

// Features x rows. Throws kernels::Misfitted.
kernels::Matrix transformed(const kernels::Fitted& fitted, kernels::Matrix features);

// What the features of these names become. It takes what `transform_problem` gave.
std::vector<std::string> transformed_names(const kernels::Fitted& fitted, std::vector<std::string> names);

// Estimates, for so many features and training rows.
double transformed_width(double features, double rows, const Settings& settings);
double transform_seconds(double features, double rows, const Settings& settings);

}  // namespace eegsweep
