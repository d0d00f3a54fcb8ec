// Reading a results folder without locks: read, then make sure that nothing was written meanwhile.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include "host/store/shard_file.hpp"

namespace eegsweep {

class Snapshot {
 public:
  // Calls `read`, and again whenever the database has changed under it. While it waits, it calls `on_wait`,
  // which may throw. Throws FolderBusy if the database never comes to rest.
  static void take(const std::filesystem::path& folder, const std::function<void(Snapshot&)>& read,
                   const std::function<void()>& on_wait = {});

  // To be opened as frozen. Nothing if the folder has no database.
  const std::optional<std::filesystem::path>& file() const { return file_; }
  // Says that the reading is over, and unwinds to another try unless it was sound. What `read` does after
  // this, it does once.
  void confirm();

 private:
  explicit Snapshot(const std::filesystem::path& folder);
  bool is_sound() const;

  std::filesystem::path folder_;
  std::string stamp_;
  std::optional<std::filesystem::path> file_;
  bool is_confirmed_ = false;
};

// What a folder's database says of itself.
struct FolderFacts {
  std::optional<RunRecord> run;  // the latest
  bool is_finished = false;
  std::map<std::string, std::size_t> merged_bytes;  // by the name of a shard's file

  bool has_merged(const ShardFile& file) const;
};

FolderFacts facts_of(const std::filesystem::path& folder);

}  // namespace eegsweep
