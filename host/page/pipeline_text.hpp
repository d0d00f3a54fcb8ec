// A sweep's steps, as the methods paragraph says them. The sweep of an earlier release lacks the later keys.
#pragma once

#include <string>
#include <vector>

#include "host/page/sweep_values.hpp"

namespace eegsweep::page {

std::string preprocessing_text(const toml::table& sweep);
// Features, classifiers and fusion.
std::string pipeline_text(const toml::table& sweep, const std::vector<std::string>& subsets);

}  // namespace eegsweep::page
