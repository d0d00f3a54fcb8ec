#include "kernels/cpu/learning/common.hpp"

#include <cmath>

#include "kernels/tolerances.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep::kernels::cpu {
namespace {

constexpr const char* overflow = "the features are too large for this classifier; standardise them";

bool all_finite(const Matrix& values) {
  for (std::size_t row = 0; row < values.rows(); ++row) {
    if (!std::ranges::all_of(values.row(row), [](double value) { return std::isfinite(value); }))
      return false;
  }
  return true;
}

}  // namespace

void report_scores(ScoreSink& sink, std::size_t point, const Matrix& scores, bool converged) {
  if (all_finite(scores)) return sink.accept(point, scores, converged);
  sink.reject(point, overflow);
}

void require_finite(const Matrix& values) {
  if (!all_finite(values)) throw Unsolvable(overflow);
}

std::vector<double> row_weights(const Problem& problem) {
  std::vector<double> weights(problem.labels.size(), 1);
  if (!problem.class_weights.empty())
    std::ranges::transform(problem.labels, weights.begin(),
                           [&](int label) { return problem.class_weights[label]; });
  return weights;
}

Matrix logits_to_scores(Matrix logits) {
  if (logits.rows() > 1) return logits;
  Matrix scores(2, logits.columns());
  for (std::size_t row = 0; row < logits.columns(); ++row) {
    scores(0, row) = -logits(0, row) / 2;
    scores(1, row) = logits(0, row) / 2;
  }
  return scores;
}

std::size_t label_of_row(const Matrix& scores, std::size_t row) {
  double highest = scores(0, row);
  for (std::size_t label = 1; label < scores.rows(); ++label) highest = std::max(highest, scores(label, row));
  std::size_t first = 0;
  while (scores(first, row) < highest - score_tolerance) ++first;
  return first;
}

Matrix select_rows(const Matrix& matrix, std::span<const std::size_t> rows) {
  Matrix selected(rows.size(), matrix.columns());
  for (std::size_t row = 0; row < rows.size(); ++row)
    std::ranges::copy(matrix.row(rows[row]), selected.data(row));
  return selected;
}

std::size_t stored_index(double value, std::size_t least, std::size_t end) {
  if (!(value >= static_cast<double>(least) && value < static_cast<double>(end) &&
        value == std::floor(value)))
    throw Misfitted("an index or a count is out of range");
  return static_cast<std::size_t>(value);
}

}  // namespace eegsweep::kernels::cpu
