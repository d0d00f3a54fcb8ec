#include "host/cluster/round.hpp"

#include <fmt/format.h>

#include <iterator>

#include "host/cluster/balance.hpp"
#include "host/store/snapshot.hpp"
#include "host/support/hash.hpp"
#include "host/support/text.hpp"

namespace eegsweep::cluster {
namespace {

std::string points_key(const Grid& grid, const std::vector<Point>& points) {
  std::string text;
  for (const Point& point : points) text += fmt::format("{} {};", point.index, point_key(*grid.kind, point));
  return hash_text(text);
}

std::string stage_key(Searcher& searcher, const Stage& stage) {
  const Study& study = searcher.study();
  std::map<PointList, std::string> lists;
  std::map<std::pair<std::size_t, Design>, std::string> designs;
  std::string key;
  for (const Request& request : stage) {
    std::string& points = lists[request.points];
    if (points.empty()) points = points_key(study.sweep.grids[request.grid], *request.points);
    std::string& design = designs[{request.branch.subject, request.design}];
    if (design.empty())
      design = design_key(partitions_of(study, request.branch.subject, request.design), study.sweep.metric);
    key += points + design;
    for (const std::size_t fusion : request.fusions)
      key += searcher.ledger().series_key(request.series(fusion));
    key = hash_text(key);
  }
  return key.substr(0, 16);
}

std::filesystem::path cut_file(const std::filesystem::path& folder, const std::string& stage,
                               std::size_t shards) {
  return shards_folder(folder) / fmt::format("{}.{}.cut", shards, stage);
}

}  // namespace

std::optional<Cut> Round::stored_cut(const Folders& folders, std::size_t shards) const {
  for (const auto& folder : folders) {
    const auto record = read_record_file(cut_file(folder, stage, shards));
    if (!record) continue;
    Cut found = {{Place(), 0}};
    for (Unpacker bytes(*record); !bytes.is_empty();) {
      const Place place{bytes.number(), bytes.number(), bytes.number(), bytes.number()};
      found[place] = bytes.number() % shards;
    }
    return found;
  }
  return std::nullopt;
}

Cut Round::cut(const Folders& folders, std::size_t shards) const {
  if (auto stored = stored_cut(folders, shards)) return std::move(*stored);
  return balance(searcher.study(), places, plan_work(searcher.study(), missing.stage), shards);
}

void Round::store_cut(const std::filesystem::path& folder, const Cut& cut, std::size_t shards) const {
  if (stored_cut({folder}, shards)) return;
  Packer packer;
  for (const auto& [place, shard] : cut)
    packer.number(place.group).number(place.features).number(place.grid).number(place.chain).number(shard);
  write_record_file(cut_file(folder, stage, shards), packer.bytes());
}

std::string Round::description() const {
  std::string text = progress.task.empty() ? "" : lower_case(progress.task) + ", ";
  if (progress.stages > 1) text += fmt::format("stage {} of {}, ", progress.stage, progress.stages);
  return text + counted(missing.rows, "row");
}

RunOutcome replay(Searcher& searcher, const RoundHandler& handle) {
  searcher.set_detour([&](const Stage& stage, const Progress& progress, bool is_table) {
    Missing missing = searcher.ledger().missing_from(stage);
    if (missing.stage.empty()) return;
    handle({searcher, stage_key(searcher, stage), Places(searcher.study(), stage), std::move(missing),
            progress, is_table});
    throw Interrupted();
  });
  return run_searches(searcher);
}

RunOutcome replay_aside(const Study& study, const std::filesystem::path& folder, const Resources& resources,
                        const ProgressHandler& on_progress, const Backend& backend,
                        const RoundHandler& handle) {
  RunOutcome outcome;
  const auto read = [&](Snapshot& snapshot) {
    Searcher searcher(study, {}, resources, on_progress, backend);
    StoreWriter& store = searcher.ledger().store();
    if (snapshot.file()) store.look_through(*snapshot.file());
    outcome = replay(searcher, [&](const Round& round) {
      snapshot.confirm();
      store.stop_looking_through();
      handle(round);
    });
  };
  Snapshot::take(folder, read, [&] {
    if (on_progress && !on_progress({.rows = 1, .task = "Waiting for another run"})) throw Interrupted();
  });
  return outcome;
}

}  // namespace eegsweep::cluster
