#include "host/store/database.hpp"

#include <fmt/format.h>
#include <sqlite3.h>

#include <system_error>

#include "host/store/folder_lock.hpp"
#include "host/store/process.hpp"

namespace eegsweep {
namespace {

std::string frozen_uri(const std::filesystem::path& file) {
  std::string uri = "file://";
  for (const char letter : std::filesystem::absolute(file).string())
    uri += letter == '%' || letter == '?' || letter == '#' ? fmt::format("%{:02X}", int{letter})
                                                           : std::string{letter};
  return uri + "?mode=ro&immutable=1";
}

}  // namespace

Statement::Statement(const Database& database, std::string_view sql)
    : database_(&database), handle_(nullptr, sqlite3_finalize) {
  sqlite3_stmt* prepared = nullptr;
  database.check(sqlite3_prepare_v2(database.handle_.get(), sql.data(), static_cast<int>(sql.size()),
                                    &prepared, nullptr));
  handle_.reset(prepared);
}

bool Statement::next() {
  const int status = sqlite3_step(handle_.get());
  if (status != SQLITE_ROW && status != SQLITE_DONE) database_->check(status);
  return status == SQLITE_ROW;
}

std::int64_t Statement::integer(int column) const { return sqlite3_column_int64(handle_.get(), column); }

double Statement::real(int column) const { return sqlite3_column_double(handle_.get(), column); }

std::string Statement::text(int column) const {
  const auto letters = bytes(column);
  return {letters.begin(), letters.end()};
}

std::span<const std::uint8_t> Statement::bytes(int column) const {
  const auto* first = static_cast<const std::uint8_t*>(sqlite3_column_blob(handle_.get(), column));
  return {first, static_cast<std::size_t>(sqlite3_column_bytes(handle_.get(), column))};
}

void Statement::reset() { sqlite3_reset(handle_.get()); }

void Statement::bind(int index, std::int64_t value) {
  database_->check(sqlite3_bind_int64(handle_.get(), index, value));
}

void Statement::bind(int index, double value) {
  database_->check(sqlite3_bind_double(handle_.get(), index, value));
}

void Statement::bind(int index, std::string_view value) {
  database_->check(sqlite3_bind_text64(handle_.get(), index, value.empty() ? "" : value.data(), value.size(),
                                       SQLITE_TRANSIENT, SQLITE_UTF8));
}

void Statement::bind(int index, std::span<const std::uint8_t> value) {
  database_->check(sqlite3_bind_blob64(handle_.get(), index, value.data(), value.size(), SQLITE_TRANSIENT));
}

// Readers ask to write as well, to roll back what a killed run left half done; SQLite falls back to reading.
// They must not where they could take a live run for a killed one. An absolute path is never taken for a URI.
Database::Database(std::filesystem::path file, bool is_writer)
    : file_(std::move(file)), handle_(nullptr, sqlite3_close_v2) {
  const std::filesystem::path whole = std::filesystem::absolute(file_), folder = whole.parent_path();
  const bool locks_work = has_locks(folder);
  int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE;
  if (!is_writer) {
    const std::string holder = holder_mark(folder);
    const Liveness writer = liveness_of(holder);
    const bool may_roll_back =
        writer == Liveness::ended || (locks_work && (holder.empty() || writer == Liveness::alive));
    flags = may_roll_back ? SQLITE_OPEN_READWRITE : SQLITE_OPEN_READONLY;
  }
  open(whole, flags, locks_work ? nullptr : "unix-none");
}

Database::Database(std::filesystem::path file, Frozen /*tag*/)
    : file_(std::move(file)), handle_(nullptr, sqlite3_close_v2) {
  open(frozen_uri(file_), SQLITE_OPEN_READONLY | SQLITE_OPEN_URI);
}

Database::Database()
    : file_("a temporary file (in $TMPDIR or /var/tmp)"), handle_(nullptr, sqlite3_close_v2) {
  open("", SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_URI);
}

void Database::open(const std::string& name, int flags, const char* file_system) {
  sqlite3* opened = nullptr;
  const int status = sqlite3_open_v2(name.c_str(), &opened, flags | SQLITE_OPEN_NOMUTEX, file_system);
  handle_.reset(opened);
  check(status);
  constexpr int patience_milliseconds = 60'000;
  sqlite3_busy_timeout(opened, patience_milliseconds);
}

void Database::attach_frozen(const std::filesystem::path& file, const std::string& name) {
  attached_ = file;
  prepare("ATTACH ? AS " + name).run(frozen_uri(file));
}

void Database::execute(const std::string& sql) const {
  check(sqlite3_exec(handle_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

void Database::transaction(const std::function<void()>& changes) const {
  execute("BEGIN IMMEDIATE");
  try {
    changes();
    execute("COMMIT");
  } catch (...) {
    sqlite3_exec(handle_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
    throw;
  }
}

void Database::check(int status) const {
  if (status == SQLITE_OK) return;
  std::string cause = sqlite3_errmsg(handle_.get());
  if (status == SQLITE_NOTADB || status == SQLITE_CORRUPT) {
    throw InputError(attached_.empty() ? file_ : attached_,
                     fmt::format("is damaged, or is not a results file ({}). Use another folder.", cause));
  }
  if (sqlite3_extended_errcode(handle_.get()) == SQLITE_READONLY_ROLLBACK) {
    throw std::runtime_error(
        file_.string() + ": a run is writing it, or was killed while it did. Try again, or repeat that run.");
  }
  const int system_error = sqlite3_system_errno(handle_.get());
  if ((status == SQLITE_IOERR || status == SQLITE_CANTOPEN) && system_error != 0) {
    cause += ": " + std::generic_category().message(system_error);
  }
  const bool resumable = status == SQLITE_FULL || status == SQLITE_IOERR;
  throw std::runtime_error(fmt::format(
      "{}: {}.{}", file_.string(), cause,
      resumable ? " What was stored is safe: free some space, and run the same command again." : ""));
}

}  // namespace eegsweep
