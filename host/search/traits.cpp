// Traits follow from the cells that describe each part in the results table, so any kind of part has them.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <unordered_map>

#include "host/search/effects.hpp"
#include "host/support/text.hpp"

namespace eegsweep {
namespace {

// The prior variances of effects, where that of the noise is 1.
constexpr double of_value = 0.3;       // of one part of the trunk
constexpr double of_two_values = 0.2;  // of two such parts together
constexpr double of_whole_trunk = 0.5;
constexpr double of_classifier = 1;
constexpr double of_classifier_on_trunk = 0.3;
constexpr double of_classifier_with_value = 0.1;
constexpr double of_parameter = 0.3;  // one value of a classifier's
constexpr double of_region_on_trunk = 0.3;
constexpr double of_stretch_on_features = 0.1;

// Neighbouring numbers share a trait at each of these coarser scales.
constexpr std::array<std::size_t, 2> bin_counts = {4, 10};

// Numbers for what an item of a list has in common with others.
struct Likeness {
  std::vector<std::size_t> levels;  // each of its values, and each bin that holds one
  std::size_t region = 0;           // the coarsest bins of all its values together
};

// Nothing where they are not all numbers.
std::vector<double> rising_numbers(const std::set<std::string>& cells) {
  std::vector<double> numbers;
  for (const std::string& cell : cells) {
    const auto number = parse_number(cell);
    if (!number) return {};
    numbers.push_back(*number);
  }
  std::ranges::sort(numbers);
  return numbers;
}

void add_likenesses(std::span<const Cells> items, std::vector<Likeness>& all) {
  std::map<std::string, std::set<std::string>> columns;
  for (const Cells& item : items) {
    for (const auto& [column, cell] : item) columns[column].insert(cell);
  }
  std::map<std::string, std::vector<double>> scales;
  for (const auto& [column, cells] : columns) scales[column] = rising_numbers(cells);
  std::map<std::string, std::size_t> names;
  const auto number = [&](const std::string& name) {
    return names.try_emplace(name, names.size()).first->second;
  };
  for (const Cells& item : items) {
    Likeness& own = all.emplace_back();
    std::string region;
    for (const auto& [column, cell] : item) {
      if (columns[column].size() == 1) continue;
      const std::vector<double>& scale = scales[column];
      const auto rank = static_cast<std::size_t>(
          std::ranges::lower_bound(scale, parse_number(cell).value_or(0)) - scale.begin());
      Names levels;
      for (const std::size_t bins : bin_counts) {
        if (scale.size() > bins)
          levels.push_back(fmt::format("{} {}/{}", column, rank * bins / scale.size(), bins));
      }
      levels.push_back(fmt::format("{}={}", column, cell));
      for (const std::string& level : levels) own.levels.push_back(number(level));
      region += '|' + levels[0];
    }
    own.region = number(region);
  }
}

template <class Item, class Describe>
std::vector<Likeness> likenesses(const std::vector<Item>& items, const Describe& describe) {
  std::vector<Cells> cells;
  for (const Item& item : items) cells.push_back(std::invoke(describe, item));
  std::vector<Likeness> all;
  add_likenesses(cells, all);
  return all;
}

// A stretch's middle point stands for it.
std::vector<Likeness> stretch_likenesses(const Sweep& sweep, std::span<const Stretch> stretches) {
  std::vector<std::vector<Cells>> by_grid(sweep.grids.size());
  for (const auto& [grid, points] : stretches)
    by_grid[grid].push_back(point_cells(sweep.grids[grid], points[points.size() / 2]));
  std::vector<Likeness> all;
  for (const auto& cells : by_grid) add_likenesses(cells, all);
  return all;
}

// Filter, subset, window scheme, features and fusion.
constexpr std::size_t trunk_parts = 5;

std::array<std::vector<Likeness>, trunk_parts> part_likenesses(const Sweep& sweep) {
  return {likenesses(sweep.filters, preprocessing_cells),
          likenesses(sweep.subsets,
                     [](const Subset& subset) {
                       return Cells{{"subset", subset.name}};
                     }),
          likenesses(sweep.schemes,
                     [](const WindowScheme& scheme) {
                       // Whole trials are like the longest windows.
                       const auto text = [&](double value) {
                         return fmt::format("{}", scheme.is_control() ? 1e9 : value);
                       };
                       return Cells{{"size", text(scheme.size)}, {"increment", text(scheme.increment)}};
                     }),
          likenesses(sweep.features, &Settings::cells), likenesses(sweep.fusions, &Settings::cells)};
}

}  // namespace

Traits::Traits(const Sweep& sweep, const Bundles& bundles) {
  const auto parts = part_likenesses(sweep);
  const auto stretches = stretch_likenesses(sweep, bundles.stretches());
  std::unordered_map<std::uint64_t, std::uint32_t> known;
  std::vector<std::uint32_t> trunk_traits, series_traits;
  const auto add = [&](std::vector<std::uint32_t>& list, double variance,
                       std::initializer_list<std::size_t> name) {
    std::uint64_t key = 0;
    for (const std::size_t word : name) key = kernels::Random(key, word).next();
    const auto [entry, is_new] = known.try_emplace(key, static_cast<std::uint32_t>(size()));
    if (is_new) variances_.push_back(variance);
    list.push_back(entry->second);
  };
  for (std::size_t index = 0; index < bundles.size(); ++index) {
    const Bundle& bundle = bundles[index];
    const auto& [branch, features, fusion, grid] = bundle.series;
    const std::array<const Likeness*, trunk_parts> own = {&parts[0][branch.filter], &parts[1][branch.subset],
                                                          &parts[2][branch.scheme], &parts[3][features],
                                                          &parts[4][fusion]};
    const bool is_new_trunk = index == 0 || bundles[index - 1].trunk != bundle.trunk;
    if (is_new_trunk) {
      trunk_traits.clear();
      add(trunk_traits, of_whole_trunk, {0, bundle.trunk});
      for (std::size_t part = 0; part < trunk_parts; ++part) {
        for (const std::size_t level : own[part]->levels) {
          add(trunk_traits, of_value, {1, part, level});
          for (std::size_t other = 0; other < part; ++other) {
            if (parts[other].size() > 1)
              add(trunk_traits, of_two_values, {2, part, level, other, own[other]->region});
          }
        }
      }
    }
    if (is_new_trunk || bundles[index - 1].series.grid != grid) {
      series_traits = trunk_traits;
      add(series_traits, of_classifier, {3, grid});
      add(series_traits, of_classifier_on_trunk, {4, grid, bundle.trunk});
      for (std::size_t part = 0; part < trunk_parts; ++part) {
        for (const std::size_t level : own[part]->levels)
          add(series_traits, of_classifier_with_value, {5, grid, part, level});
      }
    }
    traits_.insert(traits_.end(), series_traits.begin(), series_traits.end());
    const Likeness& stretch = stretches[bundle.stretch];
    for (const std::size_t level : stretch.levels) add(traits_, of_parameter, {6, grid, level});
    add(traits_, of_region_on_trunk, {7, grid, stretch.region, bundle.trunk});
    add(traits_, of_stretch_on_features, {8, bundle.stretch, branch.subset, features});
    starts_.push_back(traits_.size());
  }
}

}  // namespace eegsweep
