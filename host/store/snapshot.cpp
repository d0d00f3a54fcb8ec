#include "host/store/snapshot.hpp"

#include <array>
#include <fstream>
#include <thread>

#include "host/store/folder_lock.hpp"
#include "host/store/format.hpp"

namespace eegsweep {
namespace {

constexpr double longest_wait_seconds = 600;

struct DatabaseChanged : std::exception {};

// SQLite's header, in which each commit raises a counter.
std::string stamp_of(const std::filesystem::path& folder) {
  std::array<char, 100> header{};
  std::ifstream stream(results_file(folder), std::ios::binary);
  stream.read(header.data(), header.size());
  return {header.data(), static_cast<std::size_t>(stream.gcount())};
}

// SQLite completes the journal's header before it touches the database.
bool is_mid_commit(const std::filesystem::path& folder) {
  return std::ifstream(results_file(folder).string() + "-journal", std::ios::binary).get() > 0;
}

void roll_back_if_abandoned(const std::filesystem::path& folder) {
  try {
    const FolderLock lock(folder);
    stored_version(Database(results_file(folder), true));
  } catch (const FolderBusy&) {
    return;  // the commit is still going on
  }
}

}  // namespace

Snapshot::Snapshot(const std::filesystem::path& folder) : folder_(folder), stamp_(stamp_of(folder)) {
  if (!stamp_.empty()) file_ = results_file(folder);
}

// Where there was no database, none was read.
bool Snapshot::is_sound() const { return !file_ || (!is_mid_commit(folder_) && stamp_of(folder_) == stamp_); }

void Snapshot::confirm() {
  if (!is_confirmed_ && !is_sound()) throw DatabaseChanged();
  is_confirmed_ = true;
}

void Snapshot::take(const std::filesystem::path& folder, const std::function<void(Snapshot&)>& read,
                    const std::function<void()>& on_wait) {
  for (const Stopwatch watch; watch.seconds() < longest_wait_seconds;) {
    if (is_mid_commit(folder)) roll_back_if_abandoned(folder);
    Snapshot snapshot(folder);
    try {
      if (snapshot.is_sound()) {
        read(snapshot);
        return snapshot.confirm();
      }
    } catch (const DatabaseChanged&) {
      continue;
    } catch (...) {
      if (snapshot.is_confirmed_ || snapshot.is_sound()) throw;
    }
    if (on_wait) on_wait();
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
  }
  throw FolderBusy(folder);
}

bool FolderFacts::has_merged(const ShardFile& file) const {
  std::error_code error;
  const auto found = merged_bytes.find(file.path.filename().string());
  return found != merged_bytes.end() && found->second == std::filesystem::file_size(file.path, error);
}

FolderFacts facts_of(const std::filesystem::path& folder) {
  FolderFacts facts;
  Snapshot::take(folder, [&](Snapshot& snapshot) {
    facts = {};
    if (!snapshot.file()) return;
    const Database database(*snapshot.file(), Database::Frozen());
    const std::int64_t version = stored_version(database);
    if (version > 0 && database.prepare("SELECT count(*) FROM header").one_integer() > 0)
      facts.run = latest_run(database);
    if (version < 2) return;
    facts.is_finished =
        database.prepare("SELECT count(*) FROM memos WHERE key = ? AND json + 0 = (SELECT max(id) FROM runs)")
            .one_integer(finished_memo) > 0;
    auto rows = database.prepare(
        "SELECT key, abs(json) FROM memos AS file WHERE key LIKE '%.shard' AND NOT EXISTS (SELECT 1 FROM "
        "memos "
        "WHERE key = file.key || ? AND json + 0 > (SELECT ifnull(max(id), 0) FROM runs))");
    for (rows.with(merged_for_suffix); rows.next();) facts.merged_bytes[rows.text(0)] = rows.count(1);
  });
  return facts;
}

}  // namespace eegsweep
