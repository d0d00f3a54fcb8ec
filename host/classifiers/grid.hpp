#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "host/classifiers/classifier.hpp"

namespace eegsweep {

// All that a sweep asks of one kind of classifier.
struct Grid {
  const ClassifierKind* kind = nullptr;
  std::vector<ParameterValues> entries;  // one for each [[classifier]] table
  std::vector<Point> points;  // entry by entry, the last parameter running fastest, without repeats
};

// The defaults, but for these parameters.
Point point_with(const ClassifierKind& kind, const std::map<std::string, double>& values);

void add_entry(Grid& grid, const ParameterValues& entry);

// The grid of this one of its points.
Grid only_point(const Grid& grid, const Point& point);

// Reorders the points so that each chain is in one piece.
std::vector<Point> sorted_by_chain(const ClassifierKind& kind, std::vector<Point> points);

// The chain at the front of points that are sorted by chain.
std::span<const Point> first_chain(const ClassifierKind& kind, std::span<const Point> points);

// The columns that the grids' parameters have in the results table.
std::vector<std::string> point_columns(std::span<const Grid> grids);
// Without the parameters that no entry gives.
Cells point_cells(const Grid& grid, const Point& point);
// Names the point in the store.
std::string point_key(const ClassifierKind& kind, const Point& point);

}  // namespace eegsweep
