// The StoreWriter's ways of taking in results that were computed elsewhere.
#include <fmt/format.h>

#include <utility>

#include "host/store/snapshot.hpp"
#include "host/store/writer.hpp"

namespace eegsweep {

// They count as those of the run that begins next.
void StoreWriter::absorb_result(std::int64_t series, std::int64_t point, const Result& packed) {
  statement(
      "INSERT OR IGNORE INTO results VALUES (?, ?, (SELECT ifnull(max(id), 0) + 1 FROM runs), ?, ?, ?, ?, ?)")
      .run(series, point, static_cast<std::int64_t>(packed.status), packed.reason, packed.correct,
           packed.roc_auc, packed.predictions);
}

void StoreWriter::absorb_scores(const std::string& design, std::int64_t series,
                                std::span<const PointScore> scores) {
  statement(
      "INSERT INTO scores SELECT ?1, ?2, ?3 "
      "WHERE NOT EXISTS (SELECT 1 FROM scores WHERE design = ?1 AND series = ?2 AND scores = ?3)")
      .run(design, series, pack_scores(scores));
}

bool StoreWriter::absorb(const ShardFile& file) {
  std::error_code error;
  const std::string name = file.path.filename().string();
  if (recall(name) == std::to_string(std::filesystem::file_size(file.path, error))) return true;
  std::unordered_map<std::string, std::int64_t> series_ids, point_ids;
  const auto known_id = [&](auto& ids, const char* table, const std::string& key) {
    const auto [entry, is_new] = ids.try_emplace(key);
    return is_new ? entry->second = id_of(table, key) : entry->second;
  };
  const auto take = [&](const ShardBatch& batch) {
    for (const auto& [series, point, result] : batch.results)
      absorb_result(known_id(series_ids, "series", series), known_id(point_ids, "points", point), result);
    for (const auto& [design, series, by_point] : batch.scores) {
      std::vector<PointScore> own;
      for (const auto& [point, score] : by_point)
        own.push_back({known_id(point_ids, "points", point), score});
      absorb_scores(design, known_id(series_ids, "series", series), own);
    }
  };
  RecordScan scan;
  transaction([&] {
    scan = read_shard(file, take).scan;
    // A damaged file is read again next time, since a sound copy may have replaced it.
    remember(name, (scan.is_damaged ? "-" : "") + std::to_string(scan.bytes));
    remember(name + std::string(merged_for_suffix),
             std::to_string(statement("SELECT ifnull(max(id), 0) + 1 FROM runs").one_integer()));
  });
  return !scan.is_damaged;
}

void StoreWriter::absorb(const Database& other) {
  const std::int64_t version = stored_version(other);
  if (version == 0) return;
  bool has_same_ids = true;
  const auto own_ids = [&](const std::string& table) {
    std::unordered_map<std::int64_t, std::int64_t> ids;
    for (auto rows = other.prepare("SELECT id, key FROM " + table + " ORDER BY id"); rows.next();) {
      const std::int64_t id = ids[rows.integer(0)] = id_of(table, rows.text(1));
      has_same_ids = has_same_ids && id == rows.integer(0);
    }
    return [&other, ids](std::int64_t id) {
      if (!ids.contains(id)) refuse_as_damaged(other);
      return ids.at(id);
    };
  };
  const auto own_series = own_ids("series"), own_point = own_ids("points");
  for (auto rows =
           other.prepare("SELECT point, status, reason, correct, roc_auc, predictions, series FROM results");
       rows.next();) {
    Result packed = read_result(other, rows, 0, 0);
    packed.predictions.assign(rows.bytes(5).begin(), rows.bytes(5).end());
    absorb_result(own_series(rows.integer(6)), own_point(rows.integer(0)), packed);
  }
  if (version < 2) return;
  for (auto rows = other.prepare("SELECT design, series, scores FROM scores ORDER BY rowid"); rows.next();) {
    std::vector<PointScore> own;
    unpack_scores(rows.bytes(2), own);
    for (PointScore& score : own) score.point = own_point(score.point);
    absorb_scores(rows.text(0), own_series(rows.integer(1)), own);
  }
  if (!has_same_ids) return;  // the keys of memos are made from ids
  for (auto rows = other.prepare("SELECT key, json FROM memos"); rows.next();) {
    const bool names_a_run = rows.text(0) == finished_memo || rows.text(0).ends_with(merged_for_suffix);
    if (!names_a_run) remember(rows.text(0), rows.text(1));
  }
}

void StoreWriter::absorb_database(const std::filesystem::path& folder) {
  Snapshot::take(folder, [&](Snapshot& snapshot) {
    if (!snapshot.file()) return;
    transaction([&] {
      absorb(Database(*snapshot.file(), Database::Frozen()));
      snapshot.confirm();
    });
  });
}

// With the store's own tables out of the way, their names mean those of the attached file.
void StoreWriter::look_through(const std::filesystem::path& file) {
  const std::int64_t version = stored_version(Database(file, Database::Frozen()));
  if (version == 0) return;
  database_.attach_frozen(file, "merged");
  database_.execute(
      "INSERT INTO main.series SELECT * FROM merged.series; INSERT INTO main.points SELECT * FROM "
      "merged.points");
  hidden_tables_ = {"results"};
  if (version >= 2) {
    database_.execute("INSERT INTO main.memos SELECT * FROM merged.memos WHERE key NOT LIKE '%.shard'");
    hidden_tables_.emplace_back("scores");
  }
  for (const std::string& table : hidden_tables_)
    database_.execute(fmt::format("ALTER TABLE main.{0} RENAME TO own_{0}", table));
}

void StoreWriter::stop_looking_through() {
  if (hidden_tables_.empty()) return;
  statements_.clear();
  database_.execute("DETACH merged");
  for (const std::string& table : std::exchange(hidden_tables_, {}))
    database_.execute(fmt::format("ALTER TABLE own_{0} RENAME TO {0}", table));
}

}  // namespace eegsweep
