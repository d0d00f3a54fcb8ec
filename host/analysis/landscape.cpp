#include "host/analysis/landscape.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <unordered_map>

#include "host/classifiers/classifier.hpp"
#include "host/support/text.hpp"

namespace eegsweep::analysis {
namespace {

// They bound the page's size, and keep a cell wide enough to see.
constexpr std::size_t most_columns = 110, most_rows = 30, most_cells = 1500;

struct PlacedAxis {
  GridAxis axis;
  std::vector<std::size_t> places;  // of each point among the values
};

PlacedAxis place_points(const std::vector<StoredPoint>& grid, const std::string& parameter) {
  PlacedAxis placed{{parameter}};
  auto& values = placed.axis.values;
  std::unordered_map<std::string, std::size_t> places;
  for (const StoredPoint& point : grid) {
    if (places.try_emplace(point.cells.at(parameter)).second) values.push_back(point.cells.at(parameter));
  }
  placed.axis.is_numeric =
      std::ranges::all_of(values, [](const std::string& value) { return parse_number(value).has_value(); });
  if (placed.axis.is_numeric)
    std::ranges::sort(values, {}, [](const std::string& value) { return *parse_number(value); });
  for (std::size_t place = 0; place < values.size(); ++place) places[values[place]] = place;
  for (const StoredPoint& point : grid) placed.places.push_back(places[point.cells.at(parameter)]);
  return placed;
}

// The values beyond which a parameter is refused, or changes nothing.
Bounds natural_bounds(const Digest& digest, const Series& series, const std::string& name) {
  Bounds bounds{-HUGE_VAL, HUGE_VAL};
  for (const ClassifierKind& kind : classifier_kinds()) {
    const auto parameter = std::ranges::find(kind.parameters, name, &Parameter::name);
    if (kind.name == digest.classifiers()[series.classifier] && parameter != kind.parameters.end())
      bounds = parameter->bounds;
  }
  const Cells& cells = series.block->cells;
  // A split cannot draw more features than there are, which the table tells for CSP.
  if (name == "predictors" && cells.contains("pairs") &&
      (!cells.contains("features") || cells.at("features") == "csp") &&
      (!cells.contains("rule") || cells.at("rule") != "join")) {
    const std::size_t classes = digest.header().classes.size();
    bounds.most = 2 * parse_number(cells.at("pairs")).value_or(HUGE_VAL) *
                  static_cast<double>(classes == 2 ? 1 : classes);
  }
  return bounds;
}

std::optional<Edge> edge_of(const Digest& digest, std::size_t best, const PlacedAxis& placed) {
  const GridAxis& axis = placed.axis;
  const bool is_highest = axis.best + 1 == axis.values.size();
  if (!axis.is_numeric || (axis.best != 0 && !is_highest)) return {};
  const Series& series = digest.series_of(best);
  const Bounds bounds = natural_bounds(digest, series, axis.parameter);
  const double value = *parse_number(axis.values[axis.best]);
  if (is_highest ? value >= bounds.most : value <= bounds.least) return {};
  for (std::size_t point = 0; point < series.points; ++point) {
    if (placed.places[point] != axis.best && !digest.score(best).beats(digest.score(series.first + point)))
      return {};  // a plateau that leaves the edge
  }
  return Edge{axis.parameter, axis.values[axis.best], is_highest};
}

std::size_t groups_of(std::size_t count, std::size_t size) { return (count + size - 1) / size; }

void fill_scores(const Digest& digest, const std::vector<PlacedAxis>& axes, GridCut& cut) {
  const Series& series = digest.series_of(cut.best);
  const std::size_t across = axes[0].axis.values.size(),
                    up = axes.size() > 1 ? axes[1].axis.values.size() : 1;
  cut.rows_merged = groups_of(up, most_rows);
  cut.rows = groups_of(up, cut.rows_merged);
  cut.columns_merged = groups_of(across, std::min(most_columns, most_cells / cut.rows));
  cut.columns = groups_of(across, cut.columns_merged);
  cut.scores.assign(cut.rows * cut.columns, undefined);
  for (std::size_t point = 0; point < series.points; ++point) {
    const Score score = digest.score(series.first + point);
    bool is_shown = score.subjects == digest.score(cut.best).subjects;
    for (std::size_t other = 2; other < axes.size(); ++other)
      is_shown = is_shown && axes[other].places[point] == axes[other].axis.best;
    if (!is_shown) continue;
    const std::size_t row = axes.size() > 1 ? axes[1].places[point] / cut.rows_merged : 0;
    double& cell = cut.scores[row * cut.columns + axes[0].places[point] / cut.columns_merged];
    cell = std::fmax(cell, score.mean());
  }
}

std::optional<GridCut> cut_at(const Digest& digest, std::size_t best) {
  const Series& series = digest.series_of(best);
  const auto& grid = digest.table().layout().grids[series.block->grid];
  std::vector<PlacedAxis> axes;
  for (const auto& [parameter, value] : grid[0].cells) {
    PlacedAxis placed = place_points(grid, parameter);
    placed.axis.best = placed.places[best - series.first];
    if (placed.axis.values.size() > 1) axes.push_back(std::move(placed));
  }
  if (axes.empty()) return {};
  // Names read better beside rows than under columns.
  std::ranges::sort(axes, [](const PlacedAxis& left, const PlacedAxis& right) {
    return std::tuple(!left.axis.is_numeric, right.axis.values.size(), left.axis.parameter) <
           std::tuple(!right.axis.is_numeric, left.axis.values.size(), right.axis.parameter);
  });
  GridCut cut{best};
  fill_scores(digest, axes, cut);
  for (const PlacedAxis& placed : axes) {
    cut.axes.push_back(placed.axis);
    if (const auto edge = edge_of(digest, best, placed)) cut.edges.push_back(*edge);
  }
  return cut;
}

}  // namespace

std::vector<GridCut> cut_grids(const Digest& digest) {
  std::vector<std::pair<Score, std::size_t>> bests(digest.classifiers().size());
  for (const Series& series : digest.series()) {
    if (series.points < 2) continue;
    auto& best = bests[series.classifier];
    for (std::size_t index = series.first; index < series.first + series.points; ++index) {
      if (digest.score(index).beats(best.first)) best = {digest.score(index), index};
    }
  }
  std::vector<GridCut> cuts;
  for (const auto& [score, configuration] : bests) {
    if (score.subjects == 0) continue;
    if (auto cut = cut_at(digest, configuration)) cuts.push_back(std::move(*cut));
  }
  return cuts;
}

std::vector<Leader> leaders(const Digest& digest, std::size_t overall, std::size_t of_each) {
  // Fewer subjects, then a lower sum, then a later place in the table come later. Rounding keeps ties tied.
  std::vector<std::tuple<std::size_t, double, std::size_t>> order;
  for (std::size_t configuration = 0; configuration < digest.configurations(); ++configuration) {
    const auto [subjects, sum] = digest.score(configuration);
    if (subjects == 0) continue;
    order.emplace_back(digest.subjects() - subjects, -std::round(sum / score_tolerance), configuration);
  }
  std::ranges::sort(order);
  std::vector<Leader> kept;
  std::vector<std::size_t> seen(digest.classifiers().size());
  for (std::size_t place = 0; place < order.size(); ++place) {
    const std::size_t configuration = std::get<2>(order[place]);
    if (seen[digest.series_of(configuration).classifier]++ < of_each || place < overall)
      kept.push_back({place + 1, configuration});
  }
  return kept;
}

}  // namespace eegsweep::analysis
