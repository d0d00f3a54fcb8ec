#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "host/backend/backend.hpp"
#include "host/plan/stages.hpp"
#include "host/scheduler/channel.hpp"
#include "host/store/writer.hpp"

namespace eegsweep {

// For each point of a grid, by the sweep's metric: nothing where it is not computed, and NaN where it failed.
using GridScores = std::vector<std::optional<double>>;

struct Missing {
  Stage stage;
  std::size_t rows = 0;
};

// Keeps a study's account in a results folder: which rows its table has, and which are computed.
class Ledger {
 public:
  Ledger(const Study& study, const std::filesystem::path& folder, const Backend& backend = {});

  // Adds the stage's rows to the table. The first call begins the run, which the calls below need.
  void add_to_table(const Stage& stage);
  // The requests for the rows that have no result yet.
  Missing missing_from(const Stage& stage);
  // Moves the results out of `finished`.
  void record(std::span<FinishedUnit> finished);

  GridScores scores(const Design& design, const Series& series);
  // Of the table's design, and computed.
  Result result(const Series& series, std::size_t point);

  // The same for contests that must come out the same.
  std::string contest_key(const Contest& contest);
  std::string series_key(const Series& series) const { return keys_(series); }
  // Keeps `memo` for good in place of the contest's scores.
  void close_contests(std::span<const Contest> contests, std::span<const std::string> memos);
  // Of series that this run has had no use for.
  bool holds_other_results();
  StoreWriter& store() { return store_; }

 private:
  using Unions = std::map<std::pair<PointList, PointList>, PointList>;

  void begin_run();
  Request missing_part(const Request& request, std::size_t& rows);
  const std::string& key_of(std::size_t subject, const Design& design);
  std::int64_t id_of(const Series& series);
  // With the points that earlier stages gave the series.
  PointList listed_points(std::size_t position, const PointList& added, Unions& unions);
  std::string search_text();

  const Study& study_;
  Backend backend_;
  SeriesKeys keys_;
  StoreWriter store_;
  std::vector<std::vector<std::uint8_t>> truths_;                // for each subject, in the table's design
  std::vector<std::vector<std::int64_t>> point_ids_;             // for each grid, in grid order
  std::unordered_map<std::int64_t, std::size_t> point_indices_;  // the reverse
  std::map<std::size_t, std::int64_t> series_ids_;               // by position in the table
  std::map<std::pair<std::size_t, Design>, std::string> design_keys_;
  std::map<std::size_t, PointList> listed_;  // by position, where several stages can add to a series
  std::string search_key_;
};

}  // namespace eegsweep
