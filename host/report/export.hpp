#pragma once

#include <cstddef>
#include <ostream>
#include <string>
#include <vector>

#include "host/store/reader.hpp"

namespace eegsweep {

inline const std::vector<std::string> table_names = {
    "results", "selected",           "classes",     "predictions", "folds", "inner-folds",
    "nested",  "nested-predictions", "permutations"};

// Writes one of `table_names` as CSV, and gives the number of planned result rows that it had to do without.
std::size_t export_table(const StoredTable& table, const std::string& name, std::ostream& stream);

}  // namespace eegsweep
