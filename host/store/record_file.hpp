// A file that only grows, by records that each carry a checksum. It needs no lock and no journal: a kill
// leaves part of a record at the end, and damage costs only the records that it touches.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace eegsweep {

// Its calls throw std::runtime_error where the file cannot be written.
class RecordWriter {
 public:
  // Creates the folder too. The file must be new.
  explicit RecordWriter(std::filesystem::path file);
  ~RecordWriter();
  RecordWriter(const RecordWriter&) = delete;
  RecordWriter& operator=(const RecordWriter&) = delete;

  // From here on, the record outlives the process.
  void append(std::string_view record);
  // And from here on, the machine. It also renews the file's time.
  void sync();

 private:
  [[noreturn]] void fail(int cause) const;

  std::filesystem::path file_;
  int descriptor_ = -1;
};

struct RecordScan {
  std::size_t bytes = 0;
  bool is_damaged = false;  // anywhere but in a last record that is cut short
};

// Visits each sound record, until `visit` gives false. Throws InputError where the file cannot be read, or is
// of a newer format.
RecordScan read_records(const std::filesystem::path& file,
                        const std::function<bool(std::string_view)>& visit);

// For a file of one record, which readers see whole or not at all.
void write_record_file(const std::filesystem::path& file, std::string_view record);
// Nothing if it is absent or damaged.
std::optional<std::string> read_record_file(const std::filesystem::path& file);

}  // namespace eegsweep
