#include "host/store/shard_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "host/store/process.hpp"
#include "host/support/error.hpp"

namespace eegsweep {
namespace {

// The first number of a record.
constexpr std::uint64_t start_record = 0, batch_record = 1, end_record = 2;
constexpr double sync_seconds = 10;

std::string shard_file_name(Shard shard, const std::string& stage, const std::string& attempt) {
  return fmt::format("{}-of-{}.{}.{}.shard", shard.index, shard.count, stage, attempt);
}

std::optional<ShardFile> named_shard(const std::filesystem::path& path) {
  ShardFile file{path};
  std::istringstream name(path.filename().string());
  (name >> file.shard.index).ignore(4) >> file.shard.count;
  std::getline(std::getline(name.ignore(), file.stage, '.'), file.attempt, '.');
  if (path.filename() != shard_file_name(file.shard, file.stage, file.attempt)) return std::nullopt;
  return file.shard.index < file.shard.count ? std::optional(file) : std::nullopt;
}

ShardBatch unpack_batch(Unpacker& bytes) {
  ShardBatch batch;
  for (std::uint64_t left = bytes.number(); left > 0; --left) {
    KeyedResult row{bytes.text(),
                    bytes.text(),
                    {static_cast<Status>(bytes.number()), bytes.text(), bytes.number(), bytes.real()}};
    const std::string predictions = bytes.text();
    row.result.predictions.assign(predictions.begin(), predictions.end());
    batch.results.push_back(std::move(row));
  }
  for (std::uint64_t left = bytes.number(); left > 0; --left) {
    KeyedScores& scores = batch.scores.emplace_back(KeyedScores{bytes.text(), bytes.text()});
    for (const std::string& point : bytes.texts()) scores.by_point.emplace_back(point, bytes.real());
  }
  return batch;
}

}  // namespace

std::filesystem::path shards_folder(const std::filesystem::path& folder) { return folder / "shards"; }

std::vector<ShardFile> shard_files(const std::filesystem::path& folder) {
  std::vector<ShardFile> files;
  std::error_code error;
  if (!std::filesystem::is_directory(shards_folder(folder), error)) return files;
  const std::filesystem::directory_iterator entries(shards_folder(folder), error);
  if (error) throw InputError(shards_folder(folder), "cannot be listed: " + error.message());
  for (const auto& entry : entries) {
    if (auto file = named_shard(entry.path())) files.push_back(std::move(*file));
  }
  std::ranges::sort(files, {}, &ShardFile::attempt);
  return files;
}

ShardWriter::ShardWriter(const std::filesystem::path& folder, Shard shard, const std::string& stage,
                         const RunRecord& run)
    : records_(shards_folder(folder) / shard_file_name(shard, stage, unique_name())) {
  records_.append(Packer().number(start_record).run(run).text(process_mark()).bytes());
}

void ShardWriter::add(const ShardBatch& batch) {
  Packer packer;
  packer.number(batch_record).number(batch.results.size());
  for (const auto& [series, point, result] : batch.results) {
    packer.text(series).text(point).number(static_cast<std::uint64_t>(result.status)).text(result.reason);
    packer.number(result.correct).real(result.roc_auc);
    packer.text(std::string(result.predictions.begin(), result.predictions.end()));
  }
  packer.number(batch.scores.size());
  for (const auto& [design, series, by_point] : batch.scores) {
    packer.text(design).text(series).number(by_point.size());
    for (const auto& [point, score] : by_point) packer.text(point);
    for (const auto& [point, score] : by_point) packer.real(score);
  }
  records_.append(packer.bytes());
}

void ShardWriter::keep_alive() {
  if (since_sync_.seconds() < sync_seconds) return;
  records_.sync();
  since_sync_ = {};
}

void ShardWriter::end(const std::string& failure) {
  records_.append(Packer().number(end_record).text(failure).bytes());
  records_.sync();
}

ShardContent read_shard(const ShardFile& file, const std::function<void(const ShardBatch&)>& visit) {
  ShardContent content;
  content.scan = read_records(file.path, [&](std::string_view record) {
    Unpacker bytes(record);
    const std::uint64_t kind = bytes.number();
    if (kind == start_record) {
      content.run = bytes.run();
      content.process = bytes.text();
    } else if (kind == end_record) {
      content.has_ended = true;
      content.failure = bytes.text();
    } else if (kind == batch_record && visit) {
      visit(unpack_batch(bytes));
    }
    return true;
  });
  return content;
}

std::optional<RunRecord> run_of(const ShardFile& file) {
  const auto first = read_record_file(file.path);
  if (!first) return std::nullopt;
  Unpacker bytes(*first);
  return bytes.number() == start_record ? std::optional(bytes.run()) : std::nullopt;
}

}  // namespace eegsweep
