#include "host/store/writer.hpp"

#include <nlohmann/json.hpp>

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
    : lock_(folder.empty() ? nullptr : std::make_unique<FolderLock>(folder)),
      database_(folder.empty() ? Database() : Database(results_file(folder), true)) {
  upgrade(database_);
}

void StoreWriter::transaction(const std::function<void()>& changes) {
  if (lock_) lock_->require_held();
  batch_ = {};
  database_.transaction(changes);
  if (shard_ != nullptr && !(batch_.results.empty() && batch_.scores.empty())) shard_->add(batch_);
}

Statement& StoreWriter::statement(std::string_view sql) {
  const auto known = statements_.find(sql);
  return (known != statements_.end() ? known
                                     : statements_.try_emplace(std::string(sql), database_, sql).first)
      ->second;
}

std::int64_t StoreWriter::id_of(const std::string& table, const std::string& key) {
  statement("INSERT OR IGNORE INTO " + table + " (key) VALUES (?)").run(key);
  return statement("SELECT id FROM " + table + " WHERE key = ?").one_integer(key);
}

std::int64_t StoreWriter::series_id(const std::string& key) {
  const std::int64_t id = id_of("series", key);
  if (!lock_) series_keys_[id] = key;
  return id;
}

std::int64_t StoreWriter::point_id(const std::string& key) {
  const std::int64_t id = id_of("points", key);
  if (!lock_) point_keys_[id] = key;
  return id;
}

void StoreWriter::begin_run(const RunRecord& run, const TableHeader& header) {
  statement("INSERT INTO runs VALUES (NULL, strftime('%Y-%m-%dT%H:%M:%SZ', 'now'), ?, ?, ?, ?)")
      .run(version(), credited_backend_.empty() ? run.backend : credited_backend_, run.sweep,
           run.shuffle_seed);
  run_ = statement("SELECT max(id) FROM runs").one_integer();
  for (const FileRecord& file : run.files) {
    statement("INSERT INTO files VALUES (?, ?, ?, ?, ?)")
        .run(run_, file.subject, file.path, file.bytes, file.hash);
  }

  database_.execute(
      "DELETE FROM header; DELETE FROM subjects; DELETE FROM trials; DELETE FROM grids; DELETE FROM blocks; "
      "DELETE FROM notes");
  set_notes(header_notes(header));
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
      add_trial.run(id, position, trial.file, trial.segment, trial.onset, std::size_t{trial.label},
                    subject.outer[0].trials[position].fold);
    }
  }
}

void StoreWriter::require_latest_run() {
  if (lock_) lock_->require_held();
  if (statement("SELECT max(id) FROM runs").one_integer() != run_) {
    throw InputError(database_.file(), "another eegsweep run has started in this folder, so this one stops.");
  }
}

void StoreWriter::set_notes(const Notes& notes) {
  for (const auto& [name, json] : notes)
    statement("INSERT OR REPLACE INTO notes VALUES (?, ?)").run(name, json);
}

void StoreWriter::set_findings(const Findings& findings) {
  require_latest_run();
  set_notes(findings_notes(findings));
}

void StoreWriter::end_run() {
  transaction([&] { remember(std::string(finished_memo), std::to_string(run_)); });
}

void StoreWriter::extend_table(const TableLayout& layout) {
  require_latest_run();
  Statement& add_block = statement("INSERT OR REPLACE INTO blocks VALUES (?, ?, ?, ?, ?)");
  for (const Block& block : layout.blocks)
    add_block.run(block.position, block.subject, json_text(block.cells), block.series, grids_ + block.grid);
  Statement& add_point = statement("INSERT INTO grids VALUES (?, ?, ?, ?)");
  for (const auto& grid : layout.grids) {
    for (std::size_t position = 0; position < grid.size(); ++position)
      add_point.run(grids_, position, grid[position].id, json_text(grid[position].cells));
    ++grids_;
  }
}

void StoreWriter::add_result(std::int64_t series, std::int64_t point, const Result& result) {
  if (shard_ != nullptr) {
    batch_.results.push_back({series_keys_.at(series), point_keys_.at(point), result});
    batch_.results.back().result.predictions = pack_labels(result.predictions, classes_);
    return;
  }
  statement("INSERT OR IGNORE INTO results VALUES (?, ?, ?, ?, ?, ?, ?, ?)")
      .run(series, point, run_, static_cast<std::int64_t>(result.status), result.reason, result.correct,
           result.roc_auc, pack_labels(result.predictions, classes_));
}

Result StoreWriter::result(std::int64_t series, std::int64_t point, std::size_t predictions) {
  Result found{Status::failed};
  for (Statement& rows = statement(select_results + std::string(" AND point = ?")).with(series, point);
       rows.next();)
    found = read_result(database_, rows, predictions, classes_);
  return found;
}

void StoreWriter::for_each_result(std::int64_t series, std::size_t predictions,
                                  const std::function<void(std::int64_t, const Result&)>& visit) {
  for (Statement& rows = statement(select_results).with(series); rows.next();)
    visit(rows.integer(0), read_result(database_, rows, predictions, classes_));
}

void StoreWriter::add_scores(const std::string& design, std::int64_t series,
                             std::span<const PointScore> scores) {
  if (shard_ != nullptr) {
    KeyedScores& keyed = batch_.scores.emplace_back(KeyedScores{design, series_keys_.at(series)});
    for (const auto& [point, score] : scores) keyed.by_point.emplace_back(point_keys_.at(point), score);
    return;
  }
  statement("INSERT INTO scores VALUES (?, ?, ?)").run(design, series, pack_scores(scores));
}

// The latest first, so that a reader that keeps the last of a point's scores keeps the earliest.
std::vector<PointScore> StoreWriter::scores(const std::string& design, std::int64_t series) {
  std::vector<PointScore> all;
  Statement& rows =
      statement("SELECT scores FROM scores WHERE design = ? AND series = ? ORDER BY rowid DESC");
  for (rows.with(design, series); rows.next();) unpack_scores(rows.bytes(0), all);
  return all;
}

void StoreWriter::drop_scores(const std::string& design) {
  if (hidden_tables_.empty()) statement("DELETE FROM scores WHERE design = ?").run(design);
}

void StoreWriter::remember(const std::string& key, const std::string& memo) {
  statement("INSERT OR REPLACE INTO memos VALUES (?, ?)").run(key, memo);
}

std::optional<std::string> StoreWriter::recall(const std::string& key) {
  std::optional<std::string> memo;
  for (Statement& rows = statement("SELECT json FROM memos WHERE key = ?").with(key); rows.next();)
    memo = rows.text(0);
  return memo;
}

std::set<std::int64_t> StoreWriter::series_outside_table() {
  std::set<std::int64_t> ids;
  Statement& rows = statement(
      "SELECT id FROM series WHERE id NOT IN (SELECT series FROM blocks) "
      "AND EXISTS (SELECT 1 FROM results WHERE results.series = series.id)");
  for (rows.with(); rows.next();) ids.insert(rows.integer(0));
  return ids;
}

}  // namespace eegsweep
