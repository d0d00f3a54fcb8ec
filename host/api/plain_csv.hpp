// Exported CSV for programs, which want each text as it was given.
#pragma once

#include <string>
#include <string_view>

#include "eegsweep/results.hpp"
#include "host/store/reader.hpp"

namespace eegsweep {

// Takes out the apostrophes that `csv_cell` put into this table's texts, and leaves the texts' own.
std::string without_guards(std::string csv, const StoredTable& table);

TextTable split_csv(std::string_view csv);

}  // namespace eegsweep
