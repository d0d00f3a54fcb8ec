#include "host/store/format.hpp"

#include <fmt/format.h>

#include <array>
#include <bit>

#include "host/support/error.hpp"

namespace eegsweep {
namespace {

constexpr std::int64_t application_id = 0x45454753;  // "EEGS"

// What each version adds to the one before.
constexpr std::array<const char*, format_version> additions = {R"(
-- Kept for good: every run, and every result under the key of what made it.
CREATE TABLE runs (id INTEGER PRIMARY KEY, started TEXT NOT NULL, program_version TEXT NOT NULL,
                   backend TEXT NOT NULL, sweep TEXT NOT NULL, shuffle_seed TEXT NOT NULL);
CREATE TABLE files (run INTEGER NOT NULL, subject TEXT NOT NULL, path TEXT NOT NULL, bytes INTEGER NOT NULL,
                    xxh128 TEXT NOT NULL);
CREATE TABLE series (id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE);
CREATE TABLE points (id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE);
CREATE TABLE results (series INTEGER NOT NULL, point INTEGER NOT NULL, run INTEGER NOT NULL,
                      status INTEGER NOT NULL, reason TEXT NOT NULL, correct INTEGER NOT NULL, roc_auc REAL,
                      predictions BLOB, PRIMARY KEY (series, point)) WITHOUT ROWID;
-- Replaced by each run: which results make up its table.
CREATE TABLE header (classes TEXT NOT NULL, columns TEXT NOT NULL, configurations INTEGER NOT NULL,
                     labels_shuffled INTEGER NOT NULL);
CREATE TABLE subjects (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
CREATE TABLE trials (subject INTEGER NOT NULL, position INTEGER NOT NULL, file TEXT NOT NULL,
                     segment INTEGER NOT NULL, onset REAL NOT NULL, label INTEGER NOT NULL,
                     fold INTEGER NOT NULL, PRIMARY KEY (subject, position)) WITHOUT ROWID;
CREATE TABLE grids (grid INTEGER NOT NULL, position INTEGER NOT NULL, point INTEGER NOT NULL,
                    cells TEXT NOT NULL, PRIMARY KEY (grid, position)) WITHOUT ROWID;
CREATE TABLE blocks (position INTEGER PRIMARY KEY, subject INTEGER NOT NULL, cells TEXT NOT NULL,
                     series INTEGER NOT NULL, grid INTEGER NOT NULL);
)",
                                                               R"(
-- Kept for later runs to reuse.
CREATE TABLE scores (design TEXT NOT NULL, series INTEGER NOT NULL, scores BLOB NOT NULL);
CREATE INDEX scores_by_design ON scores (design, series);
CREATE TABLE memos (key TEXT PRIMARY KEY, json TEXT NOT NULL);
-- Replaced by each run.
CREATE TABLE notes (name TEXT PRIMARY KEY, json TEXT NOT NULL);
)"};

constexpr std::size_t id_bytes = 4, score_bytes = 8;

std::size_t label_bits(std::size_t classes) { return static_cast<std::size_t>(std::bit_width(classes)); }

std::size_t packed_size(std::size_t labels, std::size_t classes) {
  return (labels * label_bits(classes) + 7) / 8;
}

}  // namespace

std::filesystem::path results_file(const std::filesystem::path& folder) { return folder / "results.sqlite"; }

std::int64_t stored_version(const Database& database) {
  if (database.prepare("SELECT count(*) FROM sqlite_master").one_integer() == 0) return 0;
  if (database.prepare("PRAGMA application_id").one_integer() != application_id) {
    throw InputError(database.file(), "was not written by eegsweep. Use another folder.");
  }
  const std::int64_t version = database.prepare("PRAGMA user_version").one_integer();
  if (version < 1 || version > format_version) {
    throw InputError(
        database.file(),
        fmt::format("has format version {}, and this eegsweep reads up to version {}. Upgrade eegsweep.",
                    version, format_version));
  }
  return version;
}

void upgrade(const Database& database) {
  if (stored_version(database) == format_version) return;
  database.transaction([&] {
    for (auto version = stored_version(database); version < format_version; ++version)
      database.execute(additions[version]);
    database.execute(
        fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}", application_id, format_version));
  });
}

RunRecord latest_run(const Database& database) {
  RunRecord record;
  const std::int64_t run = database.prepare("SELECT max(id) FROM runs").one_integer();
  auto rows = database.prepare(
      "SELECT backend, sweep, shuffle_seed, started, program_version FROM runs WHERE id = ?");
  for (rows.with(run); rows.next();)
    record = {rows.text(0), rows.text(1), rows.text(2), {}, rows.text(3), rows.text(4)};
  rows = database.prepare("SELECT subject, path, bytes, xxh128 FROM files WHERE run = ? ORDER BY rowid");
  for (rows.with(run); rows.next();)
    record.files.push_back({rows.text(0), rows.text(1), rows.count(2), rows.text(3)});
  return record;
}

void refuse_as_damaged(const Database& database) {
  throw InputError(database.file(), "is damaged: its tables do not fit together.");
}

Result read_result(const Database& database, const Statement& row, std::size_t predictions,
                   std::size_t classes) {
  if (row.count(1) > static_cast<std::size_t>(Status::failed)) refuse_as_damaged(database);
  Result result{static_cast<Status>(row.integer(1)), {}, row.count(3), row.real(4)};
  if (result.status == Status::failed) {
    result.reason = row.text(2);
  } else if (predictions > 0) {
    result.predictions.resize(predictions);
    if (!unpack_labels(row.bytes(5), classes, result.predictions)) refuse_as_damaged(database);
  }
  return result;
}

std::vector<std::uint8_t> pack_scores(std::span<const PointScore> scores) {
  std::vector<std::uint8_t> packed;
  packed.reserve(scores.size() * (id_bytes + score_bytes));
  const auto append = [&](std::uint64_t bits, std::size_t bytes) {
    for (std::size_t byte = 0; byte < bytes; ++byte)
      packed.push_back(static_cast<std::uint8_t>(bits >> 8 * byte));
  };
  for (const auto& [point, score] : scores) {
    append(point, id_bytes);
    append(std::bit_cast<std::uint64_t>(score), score_bytes);
  }
  return packed;
}

void unpack_scores(std::span<const std::uint8_t> packed, std::vector<PointScore>& scores) {
  const auto take = [&](std::size_t bytes) {
    std::uint64_t bits = 0;
    for (std::size_t byte = 0; byte < bytes; ++byte) bits |= std::uint64_t{packed[byte]} << 8 * byte;
    packed = packed.subspan(bytes);
    return bits;
  };
  while (packed.size() >= id_bytes + score_bytes) {
    const auto point = static_cast<std::int64_t>(take(id_bytes));
    scores.push_back({point, std::bit_cast<double>(take(score_bytes))});
  }
}

std::vector<std::uint8_t> pack_labels(std::span<const std::uint8_t> labels, std::size_t classes) {
  std::vector<std::uint8_t> packed(packed_size(labels.size(), classes));
  const std::size_t bits = label_bits(classes);
  for (std::size_t index = 0; index < labels.size(); ++index) {
    const std::size_t byte = index * bits / 8;
    const unsigned shifted = unsigned{labels[index]} << (index * bits % 8);
    packed[byte] |= static_cast<std::uint8_t>(shifted);
    if (shifted > 0xff) packed[byte + 1] |= static_cast<std::uint8_t>(shifted >> 8);
  }
  return packed;
}

bool unpack_labels(std::span<const std::uint8_t> packed, std::size_t classes,
                   std::span<std::uint8_t> labels) {
  if (packed.size() != packed_size(labels.size(), classes)) return false;
  const std::size_t bits = label_bits(classes);
  for (std::size_t index = 0; index < labels.size(); ++index) {
    const std::size_t byte = index * bits / 8;
    const unsigned pair = packed[byte] | (byte + 1 < packed.size() ? unsigned{packed[byte + 1]} << 8 : 0);
    labels[index] = static_cast<std::uint8_t>(pair >> (index * bits % 8) & ((1U << bits) - 1));
    if (labels[index] > classes) return false;
  }
  return true;
}

}  // namespace eegsweep
