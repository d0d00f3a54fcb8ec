#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "host/classifiers/classifier.hpp"

namespace eegsweep {

// One [[classifier]] entry: the values of each parameter, or none where it keeps its default.
using ParameterValues = std::vector<std::vector<double>>;

// All that a sweep asks of one kind of classifier.
struct Grid {
  const ClassifierKind* kind = nullptr;
  std::vector<ParameterValues> entries;
  std::vector<Point> points;  // entry by entry, the last parameter running fastest, without repeats
};

void add_entry(Grid& grid, const ParameterValues& entry);

// Reorders the points so that each chain is in one piece.
std::vector<Point> sorted_by_chain(const ClassifierKind& kind, std::vector<Point> points);

// The chain at the front of points that are sorted by chain.
std::span<const Point> first_chain(const ClassifierKind& kind, std::span<const Point> points);

}  // namespace eegsweep
