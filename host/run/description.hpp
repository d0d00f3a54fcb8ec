// A study in the store's terms.
#pragma once

#include <string>

#include "host/backend/backend.hpp"
#include "host/plan/keys.hpp"
#include "host/store/writer.hpp"

namespace eegsweep {

RunRecord run_record(const Study& study, const Backend& backend = {});
TableHeader table_header(const Study& study);
Cells series_cells(const Sweep& sweep, const Series& series);

// A row's cells: those of its series, and of the point with that index in its grid.
Cells configuration_cells(const Sweep& sweep, const Series& series, std::size_t point);

}  // namespace eegsweep
