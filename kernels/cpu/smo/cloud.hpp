#pragma once

#include <cstddef>
#include <span>

#include "kernels/matrix.hpp"

namespace eegsweep::kernels::cpu::smo {

// Points in feature space, stored features x points. Each feature is padded with finite values to whole
// vectors. The storage is kept from one `resize` to the next.
template <class Real>
class Cloud {
 public:
  std::size_t features() const { return features_; }
  std::size_t size() const { return size_; }
  std::size_t stride() const { return padded<Real>(size_); }
  Real* data(std::size_t feature = 0) { return values_.data() + feature * stride(); }
  const Real* data(std::size_t feature = 0) const { return values_.data() + feature * stride(); }

  void resize(std::size_t features, std::size_t size) {
    features_ = features;
    size_ = size;
    if (values_.size() < features * stride()) values_.resize(features * stride());
  }

  void gather(const Cloud<double>& source, std::span<const std::size_t> points) {
    resize(source.features(), points.size());
    for (std::size_t feature = 0; feature < features_; ++feature) {
      const double* from = source.data(feature);
      Real* to = data(feature);
      for (const std::size_t point : points) *to++ = static_cast<Real>(from[point]);
    }
  }

 private:
  std::size_t features_ = 0;
  std::size_t size_ = 0;
  AlignedVector<Real> values_;
};

}  // namespace eegsweep::kernels::cpu::smo
