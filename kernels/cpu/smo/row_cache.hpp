#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <vector>

#include "kernels/cpu/smo/gaussian.hpp"

namespace eegsweep::kernels::cpu::smo {

// Rows of the dissimilarity matrix, computed on demand and kept while there is room. A row has the same
// bits whether it was kept or computed again.
template <class Real>
class RowCache {
 public:
  explicit RowCache(std::size_t budget_bytes) : budget_(budget_bytes / sizeof(Real)) {}

  // Forgets all rows. `points` must stay as it is until the next call.
  void reset(const Cloud<Real>& points) {
    points_ = &points;
    const std::size_t worthwhile = worthwhile_bytes_per_feature * points.features() / sizeof(Real);
    slots_ = scratch_slots + std::min(points.size(), std::min(budget_, worthwhile) / points.stride());
    if (capacity_ < slots_ * points.stride()) {
      capacity_ = slots_ * points.stride();
      storage_.reset();
      storage_.reset(AlignedAllocator<Real>().allocate(capacity_));
    }
    used_slots_ = scratch_slots;
    rows_.assign(points.size(), nullptr);
    released_.clear();
  }

  // The two rows returned last stay valid.
  const Real* row(std::size_t point) {
    if (rows_[point] != nullptr) return rows_[point];
    Real* values = nullptr;
    if (!released_.empty()) {
      values = rows_[point] = released_.back();
      released_.pop_back();
    } else if (used_slots_ < slots_) {
      values = rows_[point] = slot(used_slots_++);
    } else {
      values = slot(last_scratch_ ^= 1);
    }
    dissimilarity_row(*points_, point, values);
    return values;
  }

  // Says that a row is unlikely to be needed again. Reusing its memory keeps the cache small and hot.
  void release(std::size_t point) {
    if (rows_[point] == nullptr || used_slots_ * points_->stride() * sizeof(Real) < hot_bytes) return;
    released_.push_back(rows_[point]);
    rows_[point] = nullptr;
  }

 private:
  static constexpr std::size_t scratch_slots = 2;
  static constexpr std::size_t hot_bytes = std::size_t{128} << 10;
  // With few features, computing a row is as quick as fetching it from main memory.
  static constexpr std::size_t worthwhile_bytes_per_feature = std::size_t{6} << 20;

  struct Free {
    void operator()(Real* values) const { AlignedAllocator<Real>().deallocate(values, 0); }
  };

  Real* slot(std::size_t index) { return storage_.get() + index * points_->stride(); }

  std::size_t budget_;  // in elements, like the capacity
  std::size_t capacity_ = 0;
  std::unique_ptr<Real, Free> storage_;  // not initialised, so that unused slots touch no pages
  const Cloud<Real>* points_ = nullptr;
  std::size_t slots_ = 0;
  std::size_t used_slots_ = 0;
  std::size_t last_scratch_ = 0;
  std::vector<Real*> rows_;
  std::vector<Real*> released_;
};

}  // namespace eegsweep::kernels::cpu::smo
