// What the host knows of each kind of classifier. A new kind is one file that fills in a ClassifierKind, and
// one line each in kinds.hpp and classifier.cpp.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "host/support/settings.hpp"
#include "kernels/fitted.hpp"
#include "kernels/points.hpp"
#include "kernels/problem.hpp"

namespace eegsweep {

struct Point {
  Values values;            // in the order of the kind's parameters
  std::uint32_t index = 0;  // in grid order
};

// The size of one fold, as reals for use in estimates.
struct FoldShape {
  double rows = 0;
  double test_rows = 0;
  double features = 0;
  double classes = 0;
};

struct ClassifierKind {
  std::string name;
  std::vector<Parameter> parameters;
  void (*score)(const kernels::Problem&, std::span<const Point>, kernels::ScoreSink&) = nullptr;
  // Rough one-thread time of one chain on one fold. It orders and cuts work, and never changes a result.
  double (*seconds)(const FoldShape&, std::span<const Point> chain) = nullptr;
  // Memory that one fold needs for `points`, and the cache that it could put to use on top.
  double (*working_bytes)(const FoldShape&, std::span<const Point> points) = nullptr;
  double (*cache_bytes)(const FoldShape&) = nullptr;
  bool is_random = false;
  // The points as a GPU takes them. Without it, the kind runs on the CPU beside a GPU.
  kernels::DeviceGrid (*on_device)(std::span<const Point>) = nullptr;
  // Its scores are shares of 1. Those of other kinds are log-probabilities but for a constant, or margins.
  bool gives_probabilities = false;
  bool abstains = false;  // a row whose highest scores are level gets no label
  // Trains one point for a model, on the training rows. Throws kernels::Unsolvable.
  kernels::Fitted (*fit)(const kernels::Problem&, const Point&) = nullptr;
  // Its scores are those of `score`. Throws kernels::Misfitted unless the model is for such a problem.
  kernels::Scorer (*load)(const kernels::Fitted&, std::size_t features, std::size_t classes) = nullptr;
  bool needs_two_classes = false;
};

const std::vector<ClassifierKind>& classifier_kinds();

const ClassifierKind& classifier_named(std::string_view name);

// Turns the host's points into a kernel's.
template <class Convert>
auto convert_points(std::span<const Point> points, const Convert& convert) {
  std::vector<decltype(convert(Point().values))> converted;
  converted.reserve(points.size());
  for (const Point& point : points) converted.push_back(convert(point.values));
  return converted;
}

}  // namespace eegsweep
