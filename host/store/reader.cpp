#include "host/store/reader.hpp"

#include <nlohmann/json.hpp>

#include <unordered_map>
#include <utility>

#include "host/store/format.hpp"
#include "host/store/notes.hpp"
#include "host/store/shard_file.hpp"
#include "host/support/error.hpp"

namespace eegsweep {
namespace {

std::filesystem::path existing_results(const std::filesystem::path& folder) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(results_file(folder), error)) {
    if (!shard_files(folder).empty())
      throw InputError(folder, "holds shards that are not merged yet. Run `eegsweep merge` on it.");
    throw InputError(folder, "holds no results. Name the folder that was given to `eegsweep run --out`.");
  }
  return results_file(folder);
}

}  // namespace

StoredTable::StoredTable(const std::filesystem::path& folder) : database_(existing_results(folder), false) {
  database_.execute("BEGIN");  // so that all of the layout is from one run
  if (stored_version(database_) == 0 || database_.prepare("SELECT count(*) FROM header").one_integer() == 0) {
    throw InputError(folder, "holds no results yet. Run the same `eegsweep run` command again.");
  }
  try {
    read_header();
    read_layout();
    run_ = latest_run(database_);
    read_notes();
  } catch (const nlohmann::json::exception&) {
    require_sound(false);
  }
  database_.execute("COMMIT");
}

void StoredTable::require_sound(bool holds) const {
  if (!holds) refuse_as_damaged(database_);
}

void StoredTable::read_header() {
  for (auto rows = database_.prepare("SELECT classes, columns, configurations, labels_shuffled FROM header");
       rows.next();) {
    header_ = {nlohmann::json::parse(rows.text(0)),
               nlohmann::json::parse(rows.text(1)),
               {},
               rows.count(2),
               rows.integer(3) != 0};
  }
  require_sound(header_.classes.size() >= 2 && header_.classes.size() <= 255);
  for (auto rows = database_.prepare("SELECT name FROM subjects ORDER BY id"); rows.next();)
    header_.subjects.push_back({rows.text(0)});
  for (auto rows = database_.prepare(
           "SELECT subject, file, segment, onset, fold, label FROM trials ORDER BY subject, position");
       rows.next();) {
    require_sound(rows.count(0) < header_.subjects.size() && rows.count(5) < header_.classes.size());
    StoredSubject& subject = header_.subjects[rows.count(0)];
    subject.trials.push_back(
        {rows.text(1), rows.count(2), rows.real(3), static_cast<std::uint8_t>(rows.integer(5))});
    // These are all the folds of a run without notes.
    subject.outer.resize(1);
    subject.outer[0].trials.push_back({.fold = rows.count(4)});
  }
}

void StoredTable::read_layout() {
  for (auto rows = database_.prepare("SELECT grid, point, cells FROM grids ORDER BY grid, position");
       rows.next();) {
    if (rows.count(0) == layout_.grids.size()) layout_.grids.emplace_back();
    require_sound(rows.count(0) < layout_.grids.size());
    layout_.grids.back().push_back({rows.integer(1), nlohmann::json::parse(rows.text(2))});
  }
  for (auto rows =
           database_.prepare("SELECT position, subject, cells, series, grid FROM blocks ORDER BY position");
       rows.next();) {
    require_sound(rows.count(1) < header_.subjects.size() && rows.count(4) < layout_.grids.size());
    layout_.blocks.push_back(
        {rows.count(0), rows.count(1), nlohmann::json::parse(rows.text(2)), rows.integer(3), rows.count(4)});
  }
}

void StoredTable::read_notes() {
  Notes notes;
  if (stored_version(database_) >= 2) {
    for (auto rows = database_.prepare("SELECT name, json FROM notes"); rows.next();)
      notes[rows.text(0)] = rows.text(1);
  }
  require_sound(read_header_notes(notes, header_));
  for (StoredSubject& subject : header_.subjects) {
    for (const kernels::Partition& partition : subject.outer) {
      for (std::size_t trial = 0; trial < subject.trials.size(); ++trial) {
        if (partition.trials[trial].fold != kernels::Partition::none)
          subject.labels.push_back(subject.trials[trial].label);
      }
    }
  }
  require_sound(read_findings_notes(notes, header_, findings_));
}

Cells StoredTable::cells(const Block& block, std::size_t point) const {
  Cells all = layout_.grids[block.grid][point].cells;
  all.insert(block.cells.begin(), block.cells.end());
  return all;
}

std::size_t StoredTable::for_each_row(const std::function<void(const Row&)>& visit) const {
  auto rows = database_.prepare(select_results);
  std::unordered_map<std::int64_t, Result> results;
  std::size_t visited = 0, configuration = 0, subject = 0;
  for (const Block& block : layout_.blocks) {
    // A block is fetched whole before it is visited, so that a slow visitor never holds up a run.
    results.clear();
    const std::size_t predictions = header_.subjects[block.subject].labels.size();
    for (rows.with(block.series); rows.next();)
      results[rows.integer(0)] = read_result(database_, rows, predictions, header_.classes.size());
    if (std::exchange(subject, block.subject) != block.subject) configuration = 0;
    const auto& grid = layout_.grids[block.grid];
    for (std::size_t point = 0; point < grid.size(); ++point, ++configuration) {
      const auto found = results.find(grid[point].id);
      if (found == results.end()) continue;
      visit({block, point, configuration, found->second});
      ++visited;
    }
  }
  return visited;
}

}  // namespace eegsweep
