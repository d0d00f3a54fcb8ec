#include "host/run/ledger.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>
#include <utility>

#include "host/plan/rungs.hpp"
#include "host/plan/space.hpp"
#include "host/run/description.hpp"
#include "host/support/hash.hpp"
#include "host/validation/metrics.hpp"

namespace eegsweep {

Ledger::Ledger(const Study& study, const std::filesystem::path& folder, const Backend& backend)
    : study_(study),
      backend_(backend),
      keys_(study, backend.precision == kernels::Precision::mixed),
      store_(folder) {
  for (const Partitions& partitions : study.partitions) truths_.push_back(tested_labels(partitions));
}

void Ledger::begin_run() {
  store_.begin_run(run_record(study_, backend_), table_header(study_));
  for (const Grid& grid : study_.sweep.grids) {
    auto& ids = point_ids_.emplace_back();
    for (const Point& point : grid.points)
      point_indices_[ids.emplace_back(store_.point_id(point_key(*grid.kind, point)))] = point.index;
  }
}

std::int64_t Ledger::id_of(const Series& series) {
  const std::size_t position = table_position(study_.sweep, series);
  if (const auto known = series_ids_.find(position); known != series_ids_.end()) return known->second;
  const std::int64_t id = store_.series_id(keys_(series));
  return series_ids_[position] = id;
}

PointList Ledger::listed_points(std::size_t position, const PointList& added, Unions& unions) {
  if (study_.sweep.strategy != Strategy::bayes) return added;
  PointList& listed = listed_[position];
  if (!listed) return listed = added;
  PointList& both = unions[{listed, added}];
  if (!both) {
    std::vector<Point> points = *listed;
    points.insert(points.end(), added->begin(), added->end());
    both = std::make_shared<std::vector<Point>>(std::move(points));
  }
  return listed = both;
}

void Ledger::add_to_table(const Stage& stage) {
  const Sweep& sweep = study_.sweep;
  store_.transaction([&] {
    if (point_ids_.empty()) begin_run();
    TableLayout layout;
    std::map<PointList, std::size_t> grid_of_list;
    Unions unions;
    for (const Request& request : stage) {
      for (const std::size_t fusion : request.fusions) {
        const Series series = request.series(fusion);
        const std::size_t position = table_position(sweep, series);
        const auto [grid, is_new] =
            grid_of_list.emplace(listed_points(position, request.points, unions), layout.grids.size());
        if (is_new) {
          std::vector<Point> points = *grid->first;
          std::ranges::sort(points, {}, &Point::index);
          auto& stored = layout.grids.emplace_back();
          for (const Point& point : points)
            stored.push_back(
                {point_ids_[request.grid][point.index], point_cells(sweep.grids[request.grid], point)});
        }
        layout.blocks.push_back(
            {position, series.branch.subject, series_cells(sweep, series), id_of(series), grid->second});
      }
      // Their cells would be most of a large study's memory. The grids that they name come last.
      if (layout.blocks.size() >= 256) store_.extend_table({.blocks = std::exchange(layout.blocks, {})});
    }
    store_.extend_table(layout);
  });
}

Request Ledger::missing_part(const Request& request, std::size_t& rows) {
  Request missing = request;
  missing.fusions.clear();
  std::vector<bool> lacking(request.points->size());
  for (const std::size_t fusion : request.fusions) {
    const GridScores stored = scores(request.design, request.series(fusion));
    const std::size_t earlier = rows;
    for (std::size_t index = 0; index < lacking.size(); ++index) {
      if (stored[(*request.points)[index].index]) continue;
      lacking[index] = true;
      ++rows;
    }
    if (rows > earlier) missing.fusions.push_back(fusion);
  }
  if (std::ranges::count(lacking, false) == 0) return missing;
  auto points = std::make_shared<std::vector<Point>>();
  for (std::size_t index = 0; index < lacking.size(); ++index) {
    if (lacking[index]) points->push_back((*request.points)[index]);
  }
  missing.points = points;
  return missing;
}

Missing Ledger::missing_from(const Stage& stage) {
  Missing missing;
  store_.transaction([&] {
    for (const Request& request : stage) {
      if (Request part = missing_part(request, missing.rows); part.rows() > 0)
        missing.stage.push_back(std::move(part));
    }
  });
  return missing;
}

void Ledger::record(std::span<FinishedUnit> finished) {
  if (finished.empty()) return;
  store_.transaction([&] {
    for (auto& [unit, results, scores] : finished) {
      const Request& request = *unit->request;
      for (std::size_t fusion = 0; fusion < request.fusions.size(); ++fusion) {
        const std::int64_t series = id_of(request.series(request.fusions[fusion]));
        std::vector<PointScore> own;
        for (std::size_t point = 0; point < unit->points.size(); ++point) {
          const std::int64_t id = point_ids_[request.grid][unit->points[point].index];
          if (request.design.is_table()) {
            store_.add_result(series, id, results[point][fusion]);
          } else {
            own.push_back({id, scores[point * request.fusions.size() + fusion]});
          }
        }
        if (!own.empty()) store_.add_scores(key_of(request.branch.subject, request.design), series, own);
      }
    }
  });
}

const std::string& Ledger::key_of(std::size_t subject, const Design& design) {
  std::string& key = design_keys_[{subject, design}];
  if (key.empty()) key = design_key(partitions_of(study_, subject, design), study_.sweep.metric);
  return key;
}

GridScores Ledger::scores(const Design& design, const Series& series) {
  const Sweep& sweep = study_.sweep;
  GridScores scores(point_ids_[series.grid].size());
  const auto keep = [&](std::int64_t point, double score) {
    if (const auto index = point_indices_.find(point);
        index != point_indices_.end() && index->second < scores.size())
      scores[index->second] = score;
  };
  if (design.is_table()) {
    const auto& truth = truths_[series.branch.subject];
    const bool needs_predictions = sweep.metric == Metric::balanced_accuracy || sweep.metric == Metric::kappa;
    store_.for_each_result(id_of(series), needs_predictions ? truth.size() : 0,
                           [&](std::int64_t point, const Result& result) {
                             keep(point, score_of(result, truth, sweep.classes.size(), sweep.metric));
                           });
  } else {
    for (const auto& [point, score] : store_.scores(key_of(series.branch.subject, design), id_of(series)))
      keep(point, score);
  }
  return scores;
}

Result Ledger::result(const Series& series, std::size_t point) {
  return store_.result(id_of(series), point_ids_[series.grid][point], truths_[series.branch.subject].size());
}

// Ids stand for keys, since the memos are in the same database. Under a budget, though, a contest may choose
// series that have no id yet.
std::string Ledger::search_text() {
  const Sweep& sweep = study_.sweep;
  std::string text = fmt::format("{} {}", name_of(sweep.strategy), study_.subjects.size());
  if (sweep.budget == 0) {
    for (const auto& [position, id] : series_ids_) text += fmt::format(" {}", id);
  } else {
    text += fmt::format(" {} {} {}", sweep.budget, sweep.search_seed.value_or(sweep.seed),
                        sweep.selects_across_subjects);
    for (std::size_t position = 0; position < series_count(sweep); ++position) {
      Series series = series_at(sweep, position);
      for (; series.branch.subject < study_.subjects.size(); ++series.branch.subject) text += keys_(series);
      text = hash_text(text);
    }
  }
  for (const auto& ids : point_ids_) text += fmt::format("|{}", fmt::join(ids, " "));
  return text;
}

std::string Ledger::contest_key(const Contest& contest) {
  if (search_key_.empty()) search_key_ = hash_text(search_text());
  std::string text = search_key_;
  for (const std::size_t subject : contest.subjects) text += key_of(subject, contest.design);
  return hash_text(text);
}

void Ledger::close_contests(std::span<const Contest> contests, std::span<const std::string> memos) {
  store_.transaction([&] {
    for (std::size_t index = 0; index < contests.size(); ++index) {
      store_.remember(contest_key(contests[index]), memos[index]);
      for (const auto& [design, subjects] : contests_met(study_, contests[index])) {
        for (const std::size_t subject : subjects) store_.drop_scores(key_of(subject, design));
      }
    }
  });
  design_keys_.clear();
}

// Nested validation can test series that the table lacks.
bool Ledger::holds_other_results() {
  std::set<std::int64_t> others = store_.series_outside_table();
  for (const auto& [position, id] : series_ids_) others.erase(id);
  return !others.empty();
}

}  // namespace eegsweep
