// Cholesky whitening, Householder reduction and bisection take the same steps for every matrix of one size.
// So each lane of a vector holds another task, and nothing waits on a short row or a lone division.
#include "kernels/cpu/csp_lanes.hpp"

#include <algorithm>
#include <utility>

#include "kernels/cpu/algebra/triangle.hpp"
#include "kernels/cpu/tridiagonal.hpp"
#include "kernels/tolerances.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/csp_lanes.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Vector = hn::Vec<Tag>;
constexpr std::size_t lanes = hn::MaxLanes(Tag());
constexpr std::size_t panel_rows = 8;  // solved together, to hide the latency of their sums
using algebra::triangle_size;
using algebra::triangle_trace;

// An array with one number for each task in each entry.
struct Lanes {
  double* values;

  Vector operator[](std::size_t index) const { return hn::Load(Tag(), values + index * lanes); }
  void set(std::size_t index, Vector value) const { hn::Store(value, Tag(), values + index * lanes); }
  double& at(std::size_t index, std::size_t lane) const { return values[index * lanes + lane]; }
  Lanes from(std::size_t index) const { return {values + index * lanes}; }
  Lanes row(std::size_t index) const { return from(triangle_size(index)); }
};

HWY_INLINE Vector all(double value) { return hn::Set(Tag(), value); }

HWY_INLINE Vector dot(Lanes left, Lanes right, std::size_t count) {
  Vector even = all(0), odd = all(0);
  for (std::size_t index = 0; index + 1 < count; index += 2) {
    even = hn::MulAdd(left[index], right[index], even);
    odd = hn::MulAdd(left[index + 1], right[index + 1], odd);
  }
  return count % 2 == 0 ? even + odd : hn::MulAdd(left[count - 1], right[count - 1], even + odd);
}

HWY_INLINE void subtract(Lanes from, Vector weight, Lanes term, std::size_t count) {
  for (std::size_t index = 0; index < count; ++index)
    from.set(index, hn::NegMulAdd(weight, term[index], from[index]));
}

class Batch {
 public:
  explicit Batch(std::size_t size)
      : size_(size), space_(lanes * (3 * triangle_size(padded(size)) + (panel_rows + 6) * size)) {
    Lanes next{space_.data()};
    for (Lanes* triangle : {&target_, &sum_, &factor_})
      *triangle = std::exchange(next, next.from(triangle_size(padded(size))));
    for (Lanes* vector : {&diagonal_, &off_diagonal_, &squares_, &update_, &image_, &zeros_, &panel_})
      *vector = std::exchange(next, next.from(size));
  }

  // Spare lanes repeat the last task.
  void solve(std::span<const CspTask> tasks, std::size_t pairs, double shrinkage, Matrix* filters) {
    HWY_ALIGN double floors[lanes], ridges[lanes], least_pivots[lanes];
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const CspTask task = tasks[std::min(lane, tasks.size() - 1)];
      const double trace = triangle_trace(task.target, size_);
      floors[lane] = std::max(rank_cutoff * 2 * trace, rounding_margin * task.rounding);
      ridges[lane] = shrinkage * trace / static_cast<double>(size_);
      for (std::size_t index = 0, end = triangle_size(size_); index < end; ++index) {
        target_.at(index, lane) = (1 - shrinkage) * task.target[index];
        sum_.at(index, lane) = task.target[index] + task.rest[index];
      }
      for (std::size_t row = 0; row < size_; ++row) target_.row(row).at(row, lane) += ridges[lane];
    }
    // The sum less the floor has a Cholesky factor only if every eigenvalue is above the floor.
    Lanes{least_pivots}.set(0, factorise(1, hn::Neg(Lanes{floors}[0])));
    const auto is_full = [](double pivot) { return pivot > 0; };
    if (std::ranges::none_of(least_pivots, is_full)) return;
    factorise(1 - shrinkage, all(2) * Lanes{ridges}[0]);
    whiten_target();
    reduce_target();

    AlignedVector<double> found(2 * pairs * (size_ + 1) * lanes + 2 * lanes);
    const Lanes vectors{found.data()}, values = vectors.from(2 * pairs * size_);
    for (std::size_t first = 0; first < 2 * pairs; first += 4) bisect(first, values);
    for (std::size_t lane = 0; lane < tasks.size(); ++lane) {
      if (is_full(least_pivots[lane]) && find_vectors(lane, 2 * pairs, values, vectors))
        filters[lane] = Matrix(2 * pairs, size_);
    }
    for (std::size_t index = 0; index < 2 * pairs; ++index) {
      const Lanes vector = vectors.from(index * size_);
      undo_reduction(vector);
      for (std::size_t lane = 0; lane < tasks.size(); ++lane) {
        for (std::size_t row = 0; row < filters[lane].columns(); ++row)
          filters[lane](place_from_outside(index, 2 * pairs), row) = vector.at(row, lane);
      }
    }
  }

 private:
  // One step of forward substitution for each row of the panel, but for the division.
  HWY_INLINE void eliminate(std::size_t column, Vector (&sums)[panel_rows]) const {
    const Lanes weights = factor_.row(column), panel = panel_;
    for (std::size_t term = 0; term < column; ++term) {
      const Vector weight = weights[term];
      for (std::size_t row = 0; row < panel_rows; ++row)
        sums[row] = hn::NegMulAdd(weight, panel[term * panel_rows + row], sums[row]);
    }
  }

  HWY_INLINE void divide(std::size_t column, const Vector (&sums)[panel_rows]) const {
    const Vector inverse = factor_.row(column)[column];
    for (std::size_t row = 0; row < panel_rows; ++row)
      panel_.set(column * panel_rows + row, sums[row] * inverse);
  }

  static Vector entry(Lanes triangle, std::size_t row, std::size_t column) {
    return triangle.row(std::max(row, column))[std::min(row, column)];
  }

  // Of scale sum + shift I, with the diagonal inverted. Gives the least pivot, or 0 if one is not positive.
  Vector factorise(double scale, Vector shift) const {
    Vector least = all(1);
    for (std::size_t top = 0; top < size_; top += panel_rows) {
      for (std::size_t column = 0; column < std::min(top + panel_rows, size_); ++column) {
        if (column >= top) {
          const Lanes own = factor_.row(column);
          for (std::size_t term = 0; term < column; ++term)
            own.set(term, panel_[term * panel_rows + column - top]);
          const Vector pivot =
              hn::MulAdd(all(scale), sum_.row(column)[column], shift) - dot(own, own, column);
          least = hn::Min(least, hn::IfThenElseZero(pivot > all(0), pivot));
          own.set(column, all(1) / hn::Sqrt(pivot));
        }
        Vector sums[panel_rows];
        for (std::size_t row = 0; row < panel_rows; ++row)
          sums[row] = all(scale) * entry(sum_, top + row, column);
        eliminate(column, sums);
        divide(column, sums);
      }
    }
    return least;
  }

  // L⁻¹ target L⁻ᵀ. The sum's place takes the lower triangle of target L⁻ᵀ, which is all that is needed.
  void whiten_target() const {
    for (std::size_t top = 0; top < size_; top += panel_rows) {
      for (std::size_t column = 0; column < std::min(top + panel_rows, size_); ++column) {
        Vector sums[panel_rows];
        for (std::size_t row = 0; row < panel_rows; ++row) sums[row] = entry(target_, top + row, column);
        eliminate(column, sums);
        divide(column, sums);
        for (std::size_t row = std::max(top, column); row < top + panel_rows; ++row)
          sum_.row(row).set(column, panel_[column * panel_rows + row - top]);
      }
    }
    for (std::size_t left = 0; left < size_; left += panel_rows) {
      for (std::size_t row = 0; row < size_; ++row) {
        const Lanes solved = panel_.from(row * panel_rows);
        if (row >= left) {
          Vector sums[panel_rows];
          for (std::size_t column = 0; column < panel_rows; ++column)
            sums[column] = entry(sum_, row, left + column);
          finish_row(row, left, sums);
        } else {
          for (std::size_t column = 0; column < panel_rows; ++column)
            solved.set(column, target_.row(left + column)[row]);
        }
      }
    }
  }

  // The panel holds the columns from `left` on. Those that cross the diagonal at this row take their entries
  // above it from the row itself, by symmetry.
  HWY_INLINE void finish_row(std::size_t row, std::size_t left, Vector (&sums)[panel_rows]) const {
    eliminate(row, sums);
    divide(row, sums);
    const Lanes own = target_.row(row), weights = factor_.row(row);
    for (std::size_t column = left; column < std::min(left + panel_rows, row); ++column)
      own.set(column, panel_[row * panel_rows + column - left]);
    if (row >= left + panel_rows) return;
    own.set(row, (sum_.row(row)[row] - dot(weights, own, row)) * weights[row]);
    for (std::size_t column = 0; column <= row; ++column)
      panel_.set(column * panel_rows + row - left, own[column]);
  }

  // Applies the last reflection, u updateᵀ + update uᵀ, to `count` rows, and adds their part of the product
  // with the next reflector. One pass does both, since the triangle is larger than the first cache.
  template <std::size_t count>
  HWY_INLINE void sweep(std::size_t top, Lanes last, Lanes next) const {
    const Lanes update = update_, image = image_;
    Lanes rows[count];
    Vector lasts[count], updates[count], nexts[count], dots[count];
    for (std::size_t row = 0; row < count; ++row) {
      rows[row] = target_.row(top + row);
      lasts[row] = last[top + row], updates[row] = update[top + row], nexts[row] = next[top + row];
      dots[row] = all(0);
    }
    const auto renew = [&](std::size_t row, std::size_t column, Vector along, Vector across) HWY_ATTR {
      const Vector value =
          hn::NegMulAdd(lasts[row], along, hn::NegMulAdd(updates[row], across, rows[row][column]));
      rows[row].set(column, value);
      return value;
    };
    for (std::size_t column = 0; column < top; ++column) {
      const Vector along = update[column], across = last[column], weight = next[column];
      Vector total = image[column];
      for (std::size_t row = 0; row < count; ++row) {
        const Vector value = renew(row, column, along, across);
        dots[row] = hn::MulAdd(value, weight, dots[row]);
        total = hn::MulAdd(value, nexts[row], total);
      }
      image.set(column, total);
    }
    for (std::size_t row = 0; row < count; ++row) {
      for (std::size_t other = 0; other <= row; ++other) {
        const Vector value = renew(row, top + other, updates[other], lasts[other]);
        dots[row] = hn::MulAdd(value, nexts[other], dots[row]);
        if (other < row) dots[other] = hn::MulAdd(value, nexts[row], dots[other]);
      }
    }
    for (std::size_t row = 0; row < count; ++row) image.set(top + row, dots[row]);
  }

  // Leaves in each row the u of its reflection I - u uᵀ.
  void reduce_target() const {
    Lanes last = zeros_;
    std::fill_n(update_.values, size_ * lanes, 0);
    for (std::size_t size = size_; size-- > 0;) {
      const Lanes next = target_.row(size);
      subtract(next, last[size], update_, size + 1);
      subtract(next, update_[size], last, size + 1);
      diagonal_.set(size, next[size]);
      if (size == 0) break;
      const Vector squares = dot(next, next, size), end = next[size - 1];
      const Vector kept = hn::Neg(hn::CopySign(hn::Sqrt(squares), end));
      const Vector scale = hn::IfThenElseZero(squares > all(1e-200), all(1) / hn::Sqrt(squares - kept * end));
      off_diagonal_.set(size - 1, kept);
      squares_.set(size - 1, hn::Max(squares, all(1e-200)));
      next.set(size - 1, end - kept);
      for (std::size_t index = 0; index < size; ++index) next.set(index, next[index] * scale);
      if (size % 2 != 0) sweep<1>(0, last, next);
      for (std::size_t top = size % 2; top < size; top += 2) sweep<2>(top, last, next);
      std::copy_n(image_.values, size * lanes, update_.values);
      subtract(update_, all(0.5) * dot(next, image_, size), next, size);
      last = next;
    }
  }

  // Four eigenvalues, counted from the outside in. A pivot of 0 makes the next infinite, which counts
  // rightly.
  void bisect(std::size_t first, Lanes values) const {
    Vector guesses[4] = {all(0.5), all(0.5), all(0.5), all(0.5)};
    for (double step = 0.5; step > 1e-16; step /= 2) {
      Vector pivots[4] = {all(1), all(1), all(1), all(1)}, below[4] = {all(0), all(0), all(0), all(0)};
      for (std::size_t row = 0; row < size_; ++row) {
        const Vector coupling = row == 0 ? all(0) : squares_[row - 1];
        for (std::size_t index = 0; index < 4; ++index) {
          pivots[index] = diagonal_[row] - guesses[index] - coupling / pivots[index];
          below[index] = below[index] + hn::IfThenElseZero(pivots[index] < all(0), all(1));
        }
      }
      for (std::size_t index = 0; index < 4; ++index) {
        const auto rank = static_cast<double>(size_ - 1 - place_from_outside(first + index, size_));
        guesses[index] = guesses[index] + hn::IfThenElse(below[index] > all(rank), all(-step), all(step));
      }
    }
    for (std::size_t index = 0; index < 4; ++index) values.set(first + index, guesses[index]);
  }

  bool find_vectors(std::size_t lane, std::size_t count, Lanes values, Lanes vectors) const {
    const auto own = [lane](Lanes entries, std::size_t size) HWY_ATTR {
      std::vector<double> numbers(size);
      for (std::size_t index = 0; index < size; ++index) numbers[index] = entries.at(index, lane);
      return numbers;
    };
    const auto found =
        eigenvectors_of(own(diagonal_, size_), own(off_diagonal_, size_ - 1), own(values, count));
    for (std::size_t index = 0; found && index < count; ++index) {
      for (std::size_t row = 0; row < size_; ++row)
        vectors.at(index * size_ + row, lane) = (*found)(index, row);
    }
    return found.has_value();
  }

  void undo_reduction(Lanes vector) const {
    for (std::size_t size = 1; size < size_; ++size)
      subtract(vector, dot(target_.row(size), vector, size), target_.row(size), size);
    for (std::size_t row = size_; row-- > 0;) {
      vector.set(row, vector[row] * factor_.row(row)[row]);
      subtract(vector, vector[row], factor_.row(row), row);
    }
  }

  std::size_t size_;
  AlignedVector<double> space_;
  Lanes target_, sum_, factor_;  // packed triangles, with spare rows up to a whole panel
  Lanes diagonal_, off_diagonal_, squares_, update_, image_, zeros_;
  Lanes panel_;  // size x panel_rows
};

void solve_in_lanes(std::span<const CspTask> tasks, std::size_t channels, std::size_t pairs, double shrinkage,
                    Matrix* filters) {
  Batch batch(channels);
  for (std::size_t first = 0; first < tasks.size(); first += lanes)
    batch.solve(tasks.subspan(first, std::min(lanes, tasks.size() - first)), pairs, shrinkage,
                filters + first);
}

}  // namespace
}  // namespace eegsweep::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu {

HWY_EXPORT(solve_in_lanes);

std::vector<Matrix> full_rank_csps(std::span<const CspTask> tasks, std::size_t channels, std::size_t pairs,
                                   double shrinkage) {
  std::vector<Matrix> filters(tasks.size());
  HWY_DYNAMIC_DISPATCH(solve_in_lanes)(tasks, channels, pairs, shrinkage, filters.data());
  return filters;
}

}  // namespace eegsweep::kernels::cpu
#endif
