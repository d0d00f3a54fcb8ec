#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/run/searcher.hpp"
#include "host/run/selection.hpp"

namespace eegsweep {

// Every stage of the contests, side by side. `task` names them in the progress; the table's have no name.
std::vector<Standings> search(Searcher& searcher, std::span<const Contest> contests,
                              const std::string& task = {});

}  // namespace eegsweep
