#pragma once

#include <cstddef>
#include <set>
#include <string>
#include <vector>

namespace eegsweep::cluster {

// One line of Bash in which every word stays text.
std::string bash_line(const std::vector<std::string>& words);

// "0-3,7", as sbatch takes it.
std::string ranges_of(const std::set<std::size_t>& numbers);

}  // namespace eegsweep::cluster
