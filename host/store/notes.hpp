// The parts of a results folder that are stored as JSON. docs/results.md describes them.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/store/findings.hpp"

namespace eegsweep {

// Name to JSON text.
using Notes = std::map<std::string, std::string>;

// The protocol, the warnings and the folds.
Notes header_notes(const TableHeader& header);
Notes findings_notes(const Findings& findings);

// Both leave as it is what the notes do not mention, and give false where they do not fit the header.
[[nodiscard]] bool read_header_notes(const Notes& notes, TableHeader& header);
[[nodiscard]] bool read_findings_notes(const Notes& notes, const TableHeader& header, Findings& findings);

// For what is remembered between runs. A text that is not of its kind gives nothing.
std::string memo_of(const std::vector<double>& scores);
std::string memo_of(const Insights& insights);
std::optional<std::vector<double>> scores_in(const std::string& memo);
std::optional<Insights> insights_in(const std::string& memo);

}  // namespace eegsweep
