#include "host/store/writer.hpp"

#include <nlohmann/json.hpp>

#include "host/store/format.hpp"
#include "host/support/error.hpp"
#include "host/support/version.hpp"

namespace eegsweep {
namespace {

std::string json_text(const nlohmann::json& value) {
  return value.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace

// The default rollback journal is kept, because WAL is not safe on the network file systems of clusters.
StoreWriter::StoreWriter(const std::filesystem::path& folder)
    : lock_(folder), database_(results_file(folder), true) {
  if (!holds_results(database_)) transaction([&] { create_tables(database_); });
}

Statement& StoreWriter::statement(const std::string& sql) {
  return statements_.try_emplace(sql, database_, sql).first->second;
}

std::int64_t StoreWriter::id_of(const std::string& table, const std::string& key) {
  statement("INSERT OR IGNORE INTO " + table + " (key) VALUES (?)").run(key);
  return statement("SELECT id FROM " + table + " WHERE key = ?").one_integer(key);
}

void StoreWriter::begin_run(const RunRecord& run, const TableHeader& header) {
  statement("INSERT INTO runs VALUES (NULL, strftime('%Y-%m-%dT%H:%M:%SZ', 'now'), ?, ?, ?, ?)")
      .run(version(), run.backend, run.sweep, run.shuffle_seed);
  run_ = statement("SELECT max(id) FROM runs").one_integer();
  for (const FileRecord& file : run.files) {
    statement("INSERT INTO files VALUES (?, ?, ?, ?, ?)")
        .run(run_, file.subject, file.path, file.bytes, file.hash);
  }

  database_.execute(
      "DELETE FROM header; DELETE FROM subjects; DELETE FROM trials; DELETE FROM grids; DELETE FROM blocks");
  classes_ = header.classes.size();
  grids_ = 0;
  statement("INSERT INTO header VALUES (?, ?, ?, ?)")
      .run(json_text(header.classes), json_text(header.columns), header.configurations,
           std::int64_t{header.labels_shuffled});
  Statement& add_trial = statement("INSERT INTO trials VALUES (?, ?, ?, ?, ?, ?, ?)");
  for (std::size_t id = 0; id < header.subjects.size(); ++id) {
    const StoredSubject& subject = header.subjects[id];
    statement("INSERT INTO subjects VALUES (?, ?)").run(id, subject.name);
    for (std::size_t position = 0; position < subject.trials.size(); ++position) {
      const StoredTrial& trial = subject.trials[position];
      add_trial.run(id, position, trial.file, trial.segment, trial.onset,
                    std::size_t{subject.labels[position]}, trial.fold);
    }
  }
}

void StoreWriter::extend_table(const TableLayout& layout) {
  if (statement("SELECT max(id) FROM runs").one_integer() != run_) {
    throw InputError(database_.file(), "another eegsweep run has started in this folder, so this one stops.");
  }
  Statement& add_block = statement("INSERT INTO blocks VALUES (?, ?, ?, ?, ?)");
  for (const Block& block : layout.blocks)
    add_block.run(block.position, block.subject, json_text(block.cells), block.series, grids_ + block.grid);
  Statement& add_point = statement("INSERT INTO grids VALUES (?, ?, ?, ?)");
  for (const auto& grid : layout.grids) {
    for (std::size_t position = 0; position < grid.size(); ++position)
      add_point.run(grids_, position, grid[position].id, json_text(grid[position].cells));
    ++grids_;
  }
}

void StoreWriter::add_results(std::span<const NewResult> results) {
  if (results.empty()) return;
  Statement& add = statement("INSERT OR IGNORE INTO results VALUES (?, ?, ?, ?, ?, ?, ?, ?)");
  transaction([&] {
    for (const auto& [series, point, result] : results) {
      add.run(series, point, run_, static_cast<std::int64_t>(result.status), result.reason, result.correct,
              result.roc_auc, pack_labels(result.predictions, classes_));
    }
  });
}

std::map<std::int64_t, std::int64_t> StoreWriter::stored_counts(std::int64_t series) {
  std::map<std::int64_t, std::int64_t> counts;
  for (Statement& rows =
           statement("SELECT point, status, correct FROM results WHERE series = ?").with(series);
       rows.next();) {
    counts.emplace_hint(counts.end(), rows.integer(0),
                        static_cast<Status>(rows.integer(1)) == Status::failed ? -1 : rows.integer(2));
  }
  return counts;
}

bool StoreWriter::holds_other_results() {
  return statement(
             "SELECT count(*) FROM series WHERE id NOT IN (SELECT series FROM blocks) "
             "AND EXISTS (SELECT 1 FROM results WHERE results.series = series.id)")
             .one_integer() != 0;
}

}  // namespace eegsweep
