#include "kernels/cpu/csp_batch.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/cpu/algebra/eigenpairs.hpp"
#include "kernels/cpu/algebra/products.hpp"
#include "kernels/cpu/algebra/triangle.hpp"
#include "kernels/cpu/csp_lanes.hpp"
#include "kernels/tolerances.hpp"

namespace eegsweep::kernels::cpu {
namespace {

using namespace algebra;

// At 1 the classes are alike and any filter would do. Just below it, the filters are those of the limit.
constexpr double greatest_shrinkage = 1 - 1e-6;

Matrix any_rank_csp(const CspTask& task, std::size_t channels, std::size_t pairs, double shrinkage) {
  const Matrix target = unpack_triangle(task.target, channels);
  Matrix sum = unpack_triangle(task.rest, channels);
  add_multiple(sum, 1, target);
  const Eigenpairs spread = eigenpairs(sum);
  const std::size_t rank = spread.rank(rounding_margin * task.rounding);
  Matrix outer(2 * std::min(pairs, rank / 2), rank);
  if (outer.rows() == 0) return {0, channels};

  const double ridge = shrinkage * triangle_trace(task.target, channels) / static_cast<double>(channels);
  Matrix whitener(rank, channels), shrunk(channels, channels);
  for (std::size_t row = 0; row < rank; ++row) {
    const double scale = 1 / std::sqrt((1 - shrinkage) * spread.values[row] + 2 * ridge);
    for (std::size_t column = 0; column < channels; ++column)
      whitener(row, column) = scale * spread.vectors(row, column);
  }
  for (std::size_t row = 0; row < channels; ++row) shrunk(row, row) = ridge;
  add_multiple(shrunk, 1 - shrinkage, target);
  const Matrix columns = transposed(whitener);
  const Eigenpairs whitened = eigenpairs(symmetric_product(columns, product(shrunk, columns)));
  for (std::size_t row = 0; row < outer.rows(); ++row) {
    std::ranges::copy(whitened.vectors.row(2 * row < outer.rows() ? row : rank - outer.rows() + row),
                      outer.data(row));
  }
  return product(outer, whitener);
}

}  // namespace

std::vector<Matrix> csp_batch(std::span<const CspTask> tasks, std::size_t channels, std::size_t pairs,
                              double shrinkage) {
  pairs = std::min(pairs, channels / 2);
  if (pairs == 0) return {tasks.size(), Matrix(0, channels)};
  shrinkage = std::min(shrinkage, greatest_shrinkage);
  std::vector<Matrix> filters = full_rank_csps(tasks, channels, pairs, shrinkage);
  for (std::size_t task = 0; task < tasks.size(); ++task) {
    if (filters[task].rows() == 0) filters[task] = any_rank_csp(tasks[task], channels, pairs, shrinkage);
  }
  return filters;
}

std::size_t csp_rank(Matrix sum, double rounding) {
  for (std::size_t row = 0; row < sum.rows(); ++row) {
    for (std::size_t column = 0; column < row; ++column) sum(column, row) = sum(row, column);
  }
  return eigenpairs(std::move(sum)).rank(rounding_margin * rounding);
}

// The power is linear in the scatter, so one product serves all windows and filters.
Matrix scatter_powers(const Rows& scatters, const Rows& filters, std::size_t channels) {
  Matrix outer(filters.size(), triangle_size(channels));
  for (std::size_t filter = 0; filter < filters.size(); ++filter) {
    const double* weights = filters[filter];
    for (std::size_t row = 0; row < channels; ++row) {
      double* entries = outer.data(filter) + triangle_size(row);
      const double twice = 2 * weights[row];
      for (std::size_t column = 0; column < row; ++column) entries[column] = twice * weights[column];
      entries[row] = weights[row] * weights[row];
    }
  }
  return row_products(scatters, rows_of(outer), outer.columns());
}

}  // namespace eegsweep::kernels::cpu
