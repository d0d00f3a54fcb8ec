// The QR algorithm is one long chain of roots and divisions. Here each lane has an eigenvalue of its own:
// bisection nears it, and twisted factorisations (Parlett and Dhillon) refine it and give its vector.
#include "kernels/cpu/algebra/separated.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/algebra/separated.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::algebra::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Vector = hn::Vec<Tag>;
constexpr std::size_t lanes = hn::MaxLanes(Tag());
constexpr std::size_t together = 4;  // independent recursions that hide each other's latency
constexpr std::size_t group = together * lanes;
constexpr double greatest_angle = 1e-9;

HWY_INLINE Vector all(double value) { return hn::Set(Tag(), value); }

// Works on `group` eigenvalues at a time.
class Solver {
 public:
  Solver(std::span<const double> diagonal, std::span<const double> off_diagonal)
      : size_(diagonal.size()), diagonal_(diagonal), couplings_(size_ + 1), panels_(3 * size_, group) {
    std::ranges::copy(off_diagonal, couplings_.begin() + 1);
  }

  // From the `first` largest on. Spare lanes repeat the smallest.
  void bisect(std::size_t first, double* values) const {
    Vector guesses[together], ranks[together], below[together];
    for (std::size_t part = 0; part < together; ++part) {
      const Vector places = hn::Iota(Tag(), static_cast<double>(first + part * lanes));
      ranks[part] = hn::Max(all(static_cast<double>(size_ - 1)) - places, all(0));
      guesses[part] = all(0.5);
    }
    double step = 0.25;
    for (int bit = 0; bit < 30; ++bit, step /= 2) {
      count_below(guesses, below);
      for (std::size_t part = 0; part < together; ++part)
        guesses[part] = guesses[part] + hn::IfThenElse(below[part] > ranks[part], all(-step), all(step));
    }
    for (std::size_t part = 0; part < together; ++part)
      hn::Store(guesses[part], Tag(), values + part * lanes);
  }

  // Moves each value to its vector's Rayleigh quotient.
  void refine(double* values, double* residuals) {
    Vector shifts[together], twists[together], misfits[together], squares[together];
    for (std::size_t part = 0; part < together; ++part) shifts[part] = hn::Load(Tag(), values + part * lanes);
    factorise(shifts, twists, misfits);
    substitute(twists, squares);
    for (std::size_t part = 0; part < together; ++part) {
      const Vector scale = all(1) / hn::Sqrt(squares[part]), residual = misfits[part] * scale;
      hn::Store(hn::MulAdd(residual, scale, shifts[part]), Tag(), values + part * lanes);
      hn::Store(hn::Abs(residual), Tag(), residuals + part * lanes);
      for (std::size_t row = 0; row < size_; ++row) set(vectors, row, part, get(vectors, row, part) * scale);
    }
  }

  void copy_vectors(std::size_t first, Matrix& columns) const {
    for (std::size_t row = 0; row < size_; ++row)
      std::copy_n(panels_.data(vectors * size_ + row), std::min(group, size_ - first), &columns(row, first));
  }

 private:
  // The first two hold the ratio of an entry of the vector to the next, and to the one before.
  enum Panel : std::uint8_t { upward, downward, vectors };

  HWY_INLINE Vector get(Panel panel, std::size_t row, std::size_t part) const {
    return hn::Load(Tag(), panels_.data() + (panel * size_ + row) * padded(group) + part * lanes);
  }
  HWY_INLINE void set(Panel panel, std::size_t row, std::size_t part, Vector value) {
    hn::Store(value, Tag(), panels_.data() + (panel * size_ + row) * padded(group) + part * lanes);
  }

  // The changes of sign among the leading minors, which need no division but to stay in range.
  HWY_INLINE void count_below(const Vector (&guesses)[together], Vector (&below)[together]) const {
    const hn::RebindToUnsigned<Tag> bits;
    Vector minors[together], earlier[together];
    hn::Vec<decltype(bits)> changes[together];
    for (std::size_t part = 0; part < together; ++part)
      minors[part] = all(1), earlier[part] = all(0), changes[part] = hn::Zero(bits);
    for (std::size_t top = 0; top < size_; top += 16) {
      for (std::size_t row = top; row < std::min(top + 16, size_); ++row) {
        const Vector entry = all(diagonal_[row]), square = all(couplings_[row] * couplings_[row]);
        for (std::size_t part = 0; part < together; ++part) {
          const Vector next = hn::MulSub(entry - guesses[part], minors[part], square * earlier[part]);
          changes[part] = changes[part] + hn::ShiftRight<63>(hn::BitCast(bits, hn::Xor(next, minors[part])));
          earlier[part] = minors[part], minors[part] = next;
        }
      }
      for (std::size_t part = 0; part < together; ++part) {
        const Vector scale = all(1) / (hn::Abs(minors[part]) + hn::Abs(earlier[part]) + all(1e-300));
        minors[part] = minors[part] * scale, earlier[part] = earlier[part] * scale;
      }
    }
    for (std::size_t part = 0; part < together; ++part)
      below[part] = hn::ConvertTo(Tag(), hn::BitCast(hn::RebindToSigned<Tag>(), changes[part]));
  }

  static HWY_INLINE Vector away_from_zero(Vector pivot) {
    return hn::IfThenElse(hn::Abs(pivot) < all(1e-30), all(1e-30), pivot);
  }

  // Eliminates from both ends. The twist is the row where the two meet with the least misfit.
  HWY_INLINE void factorise(const Vector (&shifts)[together], Vector (&twists)[together],
                            Vector (&misfits)[together]) {
    Vector ratios[together];
    for (Vector& ratio : ratios) ratio = all(0);
    for (std::size_t row = 0; row < size_; ++row) {
      for (std::size_t part = 0; part < together; ++part) {
        const Vector pivot =
            hn::MulAdd(ratios[part], all(couplings_[row]), all(diagonal_[row]) - shifts[part]);
        ratios[part] = all(-couplings_[row + 1]) / away_from_zero(pivot);
        set(vectors, row, part, pivot);
        set(upward, row, part, ratios[part]);
      }
    }
    for (std::size_t part = 0; part < together; ++part)
      ratios[part] = twists[part] = all(0), misfits[part] = all(std::numeric_limits<double>::max());
    for (std::size_t row = size_; row-- > 0;) {
      for (std::size_t part = 0; part < together; ++part) {
        const Vector taken = ratios[part] * all(couplings_[row + 1]),
                     misfit = get(vectors, row, part) + taken;
        const auto is_less = hn::Abs(misfit) < hn::Abs(misfits[part]);
        misfits[part] = hn::IfThenElse(is_less, misfit, misfits[part]);
        twists[part] = hn::IfThenElse(is_less, all(static_cast<double>(row)), twists[part]);
        ratios[part] = all(-couplings_[row]) / away_from_zero(all(diagonal_[row]) - shifts[part] + taken);
        set(downward, row, part, ratios[part]);
      }
    }
  }

  // Outwards from a 1 at the twist.
  HWY_INLINE void substitute(const Vector (&twists)[together], Vector (&squares)[together]) {
    Vector entries[together];
    for (std::size_t part = 0; part < together; ++part) entries[part] = squares[part] = all(0);
    for (std::size_t row = size_; row-- > 0;) {
      const Vector place = all(static_cast<double>(row));
      for (std::size_t part = 0; part < together; ++part) {
        entries[part] = hn::IfThenElse(place == twists[part], all(1), entries[part] * get(upward, row, part));
        set(vectors, row, part, entries[part]);
      }
    }
    for (std::size_t row = 0; row < size_; ++row) {
      const Vector place = all(static_cast<double>(row));
      for (std::size_t part = 0; part < together; ++part) {
        entries[part] = hn::IfThenElse(place > twists[part], entries[part] * get(downward, row, part),
                                       get(vectors, row, part));
        squares[part] = hn::MulAdd(entries[part], entries[part], squares[part]);
        set(vectors, row, part, entries[part]);
      }
    }
  }

  std::size_t size_;
  std::span<const double> diagonal_;
  std::vector<double> couplings_;  // of each row with the one before, with a 0 at each end
  Matrix panels_;
};

// A vector's angle to the true one is at most its residual over the gap to the other values. That also
// proves that no value was found twice, whatever the bisection did.
bool are_accurate(std::span<const double> values, const double* residuals, std::size_t first) {
  for (std::size_t index = first; index < std::min(first + group, values.size()); ++index) {
    const double gap = (residuals[index - first] + std::numeric_limits<double>::epsilon()) / greatest_angle;
    if (index > 0 && !(values[index - 1] - values[index] > gap)) return false;
    if (index + 1 < values.size() && !(values[index] - values[index + 1] > gap)) return false;
  }
  return true;
}

bool find_pairs(std::span<const double> diagonal, std::span<const double> off_diagonal, Eigenpairs& pairs) {
  const std::size_t size = diagonal.size();
  Solver solver(diagonal, off_diagonal);
  AlignedVector<double> values(size + group);
  for (std::size_t first = 0; first < size; first += group) solver.bisect(first, &values[first]);
  for (std::size_t first = 0; first < size; first += group) {
    HWY_ALIGN double residuals[group];
    int rounds = 0;
    do {
      if (++rounds > 3) return false;
      solver.refine(&values[first], residuals);
    } while (!are_accurate({values.data(), size}, residuals, first));
    solver.copy_vectors(first, pairs.vectors);
  }
  pairs.values.assign(values.data(), values.data() + size);
  return true;
}

}  // namespace
}  // namespace eegsweep::kernels::cpu::algebra::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu::algebra {

HWY_EXPORT(find_pairs);

std::optional<Eigenpairs> separated_eigenpairs(std::span<const double> diagonal,
                                               std::span<const double> off_diagonal) {
  Eigenpairs pairs{{}, Matrix(diagonal.size(), diagonal.size())};
  if (!HWY_DYNAMIC_DISPATCH(find_pairs)(diagonal, off_diagonal, pairs)) return std::nullopt;
  return pairs;
}

}  // namespace eegsweep::kernels::cpu::algebra
#endif
