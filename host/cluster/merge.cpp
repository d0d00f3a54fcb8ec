#include "host/cluster/merge.hpp"

#include <fmt/ranges.h>

#include "host/cluster/provenance.hpp"
#include "host/store/snapshot.hpp"

namespace eegsweep::cluster {
namespace {

bool is_same_folder(const std::filesystem::path& left, const std::filesystem::path& right) {
  std::error_code error;
  return left == right || std::filesystem::equivalent(left, right, error);
}

Folders with_others(const std::filesystem::path& out, const Folders& others) {
  Folders all = {out};
  for (const auto& folder : others) {
    if (!is_same_folder(folder, out)) all.push_back(folder);
  }
  return all;
}

using RunVisitor = std::function<void(const RunRecord&, const std::filesystem::path& source)>;

// A folder's new shards speak for it, since they may be of a wider sweep than its table.
void visit_runs(const std::filesystem::path& folder, const FolderFacts& own, const FolderFacts& merged,
                const RunVisitor& visit) {
  bool has_news = false;
  for (const ShardFile& file : shard_files(folder)) {
    if (own.has_merged(file) || merged.has_merged(file)) continue;
    const auto run = run_of(file);
    if (run) visit(*run, file.path);
    has_news = has_news || run;
  }
  if (!has_news && own.run) visit(*own.run, folder);
}

}  // namespace

RunRecord common_run(const std::filesystem::path& out, const Folders& others) {
  std::optional<RunRecord> first;
  std::optional<RunMatcher> matcher;
  std::set<std::string> backends;
  const auto visit = [&](const RunRecord& run, const std::filesystem::path& source) {
    if (!first) matcher.emplace(first.emplace(run), source.string());
    matcher->require(run, source.string());
    if (source != out) backends.insert(run.backend);
  };
  const FolderFacts merged = facts_of(out);
  for (const auto& folder : with_others(out, others)) {
    const FolderFacts own = folder == out ? merged : facts_of(folder);
    if (std::error_code error;
        folder != out && !own.run && !std::filesystem::is_directory(shards_folder(folder), error))
      throw InputError(
          folder, "holds no results and no shards. Name folders that were given to `eegsweep run --out`.");
    visit_runs(folder, own, merged, visit);
  }
  if (!first) throw InputError(out, "has nothing to merge. Run `eegsweep run --shard I/N` first.");
  if (!backends.empty()) first->backend = fmt::format("{}", fmt::join(backends, " and "));
  return *first;
}

RunOutcome merge_folders(const Study& study, const Merge& merge, const RoundHandler& handle) {
  if (merge.out.empty()) throw InputError("the results folder needs a name.");
  const Backend backend = keyed_backend(merge.run);
  const ProgressHandler no_progress;
  Searcher searcher(study, merge.out, merge.resources, no_progress, backend);
  StoreWriter& store = searcher.ledger().store();
  store.credit(merge.run.backend);
  // Databases first: one that goes into an empty folder keeps its ids, and with them its memos.
  const Folders folders = with_others(merge.out, merge.others);
  for (const auto& folder : std::span(folders).subspan(1)) store.absorb_database(folder);
  for (const auto& folder : folders) {
    for (const ShardFile& file : shard_files(folder)) {
      if (!store.absorb(file) && merge.on_damage) merge.on_damage(file);
    }
  }
  RunOutcome outcome = replay(searcher, handle);
  outcome.reused = outcome.rows;
  return outcome;
}

std::optional<Shortfall> shortfall_of(const Merge& merge, const Round& round) {
  const Folders folders = with_others(merge.out, merge.others);
  std::optional<ShardFile> latest;
  for (const auto& folder : folders) {
    for (const ShardFile& file : shard_files(folder)) {
      if (file.stage == round.stage && (!latest || file.attempt > latest->attempt)) latest = file;
    }
  }
  if (!latest) return std::nullopt;
  const std::size_t shards = latest->shard.count;
  const Cut cut = round.cut(folders, shards);
  round.store_cut(merge.out, cut, shards);
  return Shortfall{shards, owners_of(round.missing.stage, round.places, cut)};
}

}  // namespace eegsweep::cluster
