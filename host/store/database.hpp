// The little of SQLite that the store needs. Errors name the file.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>

struct sqlite3;
struct sqlite3_stmt;

namespace eegsweep {

class Database;

class Statement {
 public:
  Statement(const Database& database, std::string_view sql);

  // Starts again with these values for the ?s.
  template <class... Values>
  Statement& with(const Values&... values) {
    reset();
    int index = 0;
    (bind(++index, values), ...);
    return *this;
  }
  template <class... Values>
  void run(const Values&... values) {
    with(values...).next();
    reset();
  }
  // The first column of the first row.
  template <class... Values>
  std::int64_t one_integer(const Values&... values) {
    const std::int64_t value = with(values...).next() ? integer(0) : 0;
    reset();
    return value;
  }
  // False after the last row, which also ends the statement's hold on the file.
  bool next();

  std::int64_t integer(int column) const;
  std::size_t count(int column) const { return static_cast<std::size_t>(integer(column)); }
  double real(int column) const;
  std::string text(int column) const;
  std::span<const std::uint8_t> bytes(int column) const;

 private:
  void reset();
  void bind(int index, std::int64_t value);
  void bind(int index, std::size_t value) { bind(index, static_cast<std::int64_t>(value)); }
  void bind(int index, double value);  // NaN is stored as NULL
  void bind(int index, std::string_view value);
  void bind(int index, std::span<const std::uint8_t> value);

  const Database* database_;
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
};

class Database {
 public:
  struct Frozen {};

  // `is_writer` says that the caller holds the folder's lock. The file is then created if need be.
  Database(std::filesystem::path file, bool is_writer);
  // Reads with no lock and no journal, trusting that the file does not change.
  Database(std::filesystem::path file, Frozen);
  // An empty one that no other process sees, and that is gone when this one ends.
  Database();

  void attach_frozen(const std::filesystem::path& file, const std::string& name);

  const std::filesystem::path& file() const { return file_; }
  void execute(const std::string& sql) const;
  Statement prepare(std::string_view sql) const { return {*this, sql}; }
  // All of `changes`, or none of them if it throws.
  void transaction(const std::function<void()>& changes) const;

 private:
  friend class Statement;
  void open(const std::string& name, int flags, const char* file_system = nullptr);
  void check(int status) const;

  std::filesystem::path file_, attached_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

}  // namespace eegsweep
