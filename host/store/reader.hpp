#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>

#include "host/store/database.hpp"
#include "host/store/findings.hpp"
#include "host/store/table.hpp"

namespace eegsweep {

struct Row {
  const Block& block;
  std::size_t point;          // in the block's grid
  std::size_t configuration;  // the same for each subject's row of one configuration
  const Result& result;
};

// The table of the latest run in a folder, finished or not. It can be read while a run is writing.
class StoredTable {
 public:
  explicit StoredTable(const std::filesystem::path& folder);

  const std::filesystem::path& file() const { return database_.file(); }
  const TableHeader& header() const { return header_; }
  const TableLayout& layout() const { return layout_; }
  const RunRecord& run() const { return run_; }
  const Findings& findings() const { return findings_; }
  std::size_t planned_rows() const { return header_.configurations * header_.subjects.size(); }
  // The cells that describe a configuration.
  Cells cells(const Block& block, std::size_t point) const;

  // Visits the rows that have been computed, in the table's order, and gives their number.
  std::size_t for_each_row(const std::function<void(const Row&)>& visit) const;

 private:
  void read_header();
  void read_layout();
  void read_notes();
  void require_sound(bool holds) const;

  Database database_;
  TableHeader header_;
  TableLayout layout_;
  RunRecord run_;
  Findings findings_;
};

}  // namespace eegsweep
