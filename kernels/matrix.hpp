#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <span>
#include <vector>

namespace eegsweep::kernels {

// The widest vector that any kernel is compiled for (AVX-512).
inline constexpr std::size_t vector_bytes = 64;

template <class T>
struct AlignedAllocator {
  using value_type = T;

  AlignedAllocator() = default;
  template <class Other>
  AlignedAllocator(const AlignedAllocator<Other>& /*other*/) {}

#ifdef __SANITIZE_ADDRESS__  // which should see the exact bounds
  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new (count * sizeof(T), std::align_val_t{vector_bytes}));
  }
  void deallocate(T* values, std::size_t /*count*/) {
    ::operator delete (values, std::align_val_t{vector_bytes});
  }
#else
  // glibc's aligned blocks bypass its per-thread cache, and splinter the heap. So this takes a plain block,
  // and notes in the byte before the values how far in they begin.
  T* allocate(std::size_t count) {
    auto* block = static_cast<unsigned char*>(::operator new(count * sizeof(T) + vector_bytes));
    const std::size_t offset = vector_bytes - reinterpret_cast<std::uintptr_t>(block) % vector_bytes;
    block[offset - 1] = static_cast<unsigned char>(offset);
    return reinterpret_cast<T*>(block + offset);
  }
  void deallocate(T* values, std::size_t /*count*/) {
    auto* first = reinterpret_cast<unsigned char*>(values);
    ::operator delete(first - first[-1]);
  }
#endif
  bool operator==(const AlignedAllocator&) const = default;
};

template <class T>
using AlignedVector = std::vector<T, AlignedAllocator<T>>;

// `count` rounded up to whole vectors of T.
template <class T = double>
constexpr std::size_t padded(std::size_t count) {
  constexpr std::size_t lanes = vector_bytes / sizeof(T);
  return (count + lanes - 1) / lanes * lanes;
}

// Row-major doubles. Rows are aligned and padded with zeros to whole vectors, so that kernels need no
// remainder loops; a kernel that writes to the padding of a matrix that others read restores the zeros.
class Matrix {
 public:
  Matrix() = default;
  Matrix(std::size_t rows, std::size_t columns)
      : rows_(rows), columns_(columns), values_(rows * padded(columns)) {}

  std::size_t rows() const { return rows_; }
  std::size_t columns() const { return columns_; }
  std::size_t stride() const { return padded(columns_); }

  double* data(std::size_t row = 0) { return values_.data() + row * stride(); }
  const double* data(std::size_t row = 0) const { return values_.data() + row * stride(); }
  std::span<double> row(std::size_t index) { return {data(index), columns_}; }
  std::span<const double> row(std::size_t index) const { return {data(index), columns_}; }
  double& operator()(std::size_t row, std::size_t column) { return values_[row * stride() + column]; }
  double operator()(std::size_t row, std::size_t column) const { return values_[row * stride() + column]; }

  bool operator==(const Matrix&) const = default;

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  AlignedVector<double> values_;
};

}  // namespace eegsweep::kernels
