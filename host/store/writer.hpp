#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "host/store/database.hpp"
#include "host/store/folder_lock.hpp"
#include "host/store/format.hpp"
#include "host/store/notes.hpp"
#include "host/store/shard_file.hpp"

namespace eegsweep {

// The one writer of a results folder, for one thread at a time.
class StoreWriter {
 public:
  // Without a folder the store is private, and gone when the process ends.
  explicit StoreWriter(const std::filesystem::path& folder);

  // All of `changes`, or none. The calls below belong inside one, which also makes many reads quicker.
  void transaction(const std::function<void()>& changes);
  // Starts a new, empty table. The results of earlier runs stay, and rejoin it by their keys.
  void begin_run(const RunRecord& run, const TableHeader& header);
  std::int64_t series_id(const std::string& key);
  std::int64_t point_id(const std::string& key);
  void extend_table(const TableLayout& layout);
  void set_findings(const Findings& findings);
  void end_run();

  // A result that is already there is left as it is.
  void add_result(std::int64_t series, std::int64_t point, const Result& result);
  // `predictions` is as for `read_result`.
  Result result(std::int64_t series, std::int64_t point, std::size_t predictions);
  void for_each_result(std::int64_t series, std::size_t predictions,
                       const std::function<void(std::int64_t, const Result&)>& visit);

  // Inner folds and permutations keep a score in place of a result.
  void add_scores(const std::string& design, std::int64_t series, std::span<const PointScore> scores);
  std::vector<PointScore> scores(const std::string& design, std::int64_t series);
  void drop_scores(const std::string& design);

  void remember(const std::string& key, const std::string& memo);
  std::optional<std::string> recall(const std::string& key);

  // Those that have results, but are of data or settings that the present table does not have.
  std::set<std::int64_t> series_outside_table();

  // These take in what was computed elsewhere, before the run begins. Each makes its own transaction.
  // False if the file is damaged. What is sound in it is taken all the same.
  bool absorb(const ShardFile& file);
  void absorb_database(const std::filesystem::path& folder);
  // Names where the results were computed, in place of what `begin_run` is told.
  void credit(std::string backend) { credited_backend_ = std::move(backend); }

  // For a private store, before its run begins: shows the results and memos of this database as its own.
  void look_through(const std::filesystem::path& file);
  // The memos stay.
  void stop_looking_through();
  // For a private store: new results and scores go to `shard` alone, a transaction's in one batch.
  void divert_to(ShardWriter& shard) { shard_ = &shard; }

 private:
  void absorb(const Database& other);
  void absorb_result(std::int64_t series, std::int64_t point, const Result& packed);
  void absorb_scores(const std::string& design, std::int64_t series, std::span<const PointScore> scores);
  void require_latest_run();
  void set_notes(const Notes& notes);
  Statement& statement(std::string_view sql);
  std::int64_t id_of(const std::string& table, const std::string& key);

  std::unique_ptr<FolderLock> lock_;
  Database database_;
  std::map<std::string, Statement, std::less<>> statements_;
  std::int64_t run_ = 0;
  std::size_t classes_ = 0;
  std::size_t grids_ = 0;
  std::string credited_backend_;

  // Of a private store.
  std::vector<std::string> hidden_tables_;
  std::unordered_map<std::int64_t, std::string> series_keys_, point_keys_;
  ShardWriter* shard_ = nullptr;
  ShardBatch batch_;
};

}  // namespace eegsweep
