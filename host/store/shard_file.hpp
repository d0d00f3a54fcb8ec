// What one attempt at one shard leaves in a results folder. Its results go by key, so they fit any database.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "host/store/packing.hpp"
#include "host/store/record_file.hpp"
#include "host/support/stage_times.hpp"

namespace eegsweep {

struct Shard {
  std::size_t index = 0, count = 1;

  bool operator==(const Shard&) const = default;
};

struct ShardFile {
  std::filesystem::path path;
  Shard shard;
  std::string stage;    // names the work that the shards divide
  std::string attempt;  // a later one sorts later
};

std::filesystem::path shards_folder(const std::filesystem::path& folder);
// In the order in which they were begun.
std::vector<ShardFile> shard_files(const std::filesystem::path& folder);

struct KeyedResult {
  std::string series, point;
  Result result;  // with its predictions packed
};

struct KeyedScores {
  std::string design, series;
  std::vector<std::pair<std::string, double>> by_point;
};

// Whole units.
struct ShardBatch {
  std::vector<KeyedResult> results;
  std::vector<KeyedScores> scores;
};

class ShardWriter {
 public:
  ShardWriter(const std::filesystem::path& folder, Shard shard, const std::string& stage,
              const RunRecord& run);

  void add(const ShardBatch& batch);
  // To be called often. Every few seconds it waits for the disk, which also shows that the shard is alive.
  void keep_alive();
  // `failure` is empty for a shard that has done its share.
  void end(const std::string& failure = {});

 private:
  RecordWriter records_;
  Stopwatch since_sync_;
};

struct ShardContent {
  std::optional<RunRecord> run;
  std::string process;  // its mark
  bool has_ended = false;
  std::string failure;
  RecordScan scan;
};

ShardContent read_shard(const ShardFile& file, const std::function<void(const ShardBatch&)>& visit = {});
// Reads no further than it must. Nothing if the file's start is missing or damaged.
std::optional<RunRecord> run_of(const ShardFile& file);

}  // namespace eegsweep
