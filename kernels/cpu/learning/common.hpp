// Small steps that most classifier kernels take.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "kernels/fitted.hpp"
#include "kernels/problem.hpp"

namespace eegsweep::kernels::cpu {

// The points' indices, chain by chain. `place` gives a point's chain, and its position there, as a pair.
template <class Point, class Place>
std::vector<std::vector<std::size_t>> chains_of(std::span<const Point> points, const Place& place) {
  std::vector<std::size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t point) { return place(points[point]); });
  std::vector<std::vector<std::size_t>> chains;
  for (const std::size_t point : order) {
    if (chains.empty() || place(points[chains.back()[0]]).first != place(points[point]).first)
      chains.emplace_back();
    chains.back().push_back(point);
  }
  return chains;
}

// Accepts the scores if they are finite, and rejects the point otherwise.
void report_scores(ScoreSink& sink, std::size_t point, const Matrix& scores, bool converged = true);

// Throws Unsolvable otherwise.
void require_finite(const Matrix& values);

// What each training row counts for.
std::vector<double> row_weights(const Problem& problem);

// One row of log-odds becomes the scores of two classes. More rows are scores already.
Matrix logits_to_scores(Matrix logits);

// The first class whose score is within the tolerance of the highest.
std::size_t label_of_row(const Matrix& scores, std::size_t row);

Matrix select_rows(const Matrix& matrix, std::span<const std::size_t> rows);

// A number from a model as an index. Throws Misfitted unless it is whole, and in [least, end).
std::size_t stored_index(double value, std::size_t least, std::size_t end);

}  // namespace eegsweep::kernels::cpu
