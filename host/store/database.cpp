#include "host/store/database.hpp"

#include <fmt/format.h>
#include <sqlite3.h>

#include <system_error>

#include "host/support/error.hpp"

namespace eegsweep {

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

Database::Database(std::filesystem::path file, bool may_create)
    : file_(std::move(file)), handle_(nullptr, sqlite3_close_v2) {
  // Readers ask to write as well, to roll back what a killed run left half done; SQLite falls back to
  // reading. An absolute path is never taken for a "file:" URI.
  sqlite3* opened = nullptr;
  const int status = sqlite3_open_v2(
      std::filesystem::absolute(file_).c_str(), &opened,
      SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | (may_create ? SQLITE_OPEN_CREATE : 0), nullptr);
  handle_.reset(opened);
  check(status);
  constexpr int patience_milliseconds = 60'000;
  sqlite3_busy_timeout(opened, patience_milliseconds);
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
    throw InputError(file_,
                     fmt::format("is damaged, or is not a results file ({}). Use another folder.", cause));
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
