// Which subject and configuration of a results folder a model is for.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "host/plan/keys.hpp"
#include "host/store/reader.hpp"

namespace eegsweep::model {

// Nothing stands for all subjects, where they were trained on each other.
std::optional<std::size_t> chosen_subject(const StoredTable& table, const std::string& name);

// The best among the rows that have the `wanted` cells: for the subject, or over all where selection is so.
Cells chosen_cells(const StoredTable& table, std::optional<std::size_t> subject, const Cells& wanted);

struct Configuration {
  Series series;
  std::size_t point = 0;
};

std::optional<Configuration> configuration_with(const Sweep& sweep, const Cells& cells);

}  // namespace eegsweep::model
