#include "kernels/cpu/smo/scans.hpp"

#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/smo/scans.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::smo::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// The first greatest value in a run of vectors.
template <class Real>
class Greatest {
  using Tag = hn::ScalableTag<Real>;
  using IndexTag = hn::RebindToSigned<Tag>;
  using Index = hn::TFromD<IndexTag>;

 public:
  HWY_INLINE Greatest()
      : values_(hn::Set(Tag(), -std::numeric_limits<Real>::infinity())),
        indices_(hn::Zero(IndexTag())),
        next_(hn::Iota(IndexTag(), 0)) {}

  HWY_INLINE void add(hn::Vec<Tag> values) {
    const IndexTag whole;
    indices_ = hn::IfThenElse(hn::RebindMask(whole, hn::Gt(values, values_)), next_, indices_);
    values_ = hn::Max(values, values_);
    next_ = hn::Add(next_, hn::Set(whole, static_cast<Index>(hn::Lanes(whole))));
  }

  HWY_INLINE Real value() const { return hn::GetLane(hn::MaxOfLanes(Tag(), values_)); }

  HWY_INLINE std::size_t index() const {
    const IndexTag whole;
    const auto lesser = hn::RebindMask(whole, hn::Lt(values_, hn::MaxOfLanes(Tag(), values_)));
    return hn::GetLane(hn::MinOfLanes(whole, hn::IfThenElse(lesser, next_, indices_)));
  }

 private:
  hn::Vec<Tag> values_;
  hn::Vec<IndexTag> indices_;
  hn::Vec<IndexTag> next_;
};

template <class Real>
Choice<Real> update_and_choose_riser(Slopes<Real>& slopes, Real step, const Real* risen_row,
                                     const Real* fallen_row) {
  const hn::ScalableTag<Real> d;
  Real* gradient = slopes.gradient.data();
  const Real* barrier = slopes.rise_barrier.data();
  Greatest<Real> highest;
  for (std::size_t k = 0, size = slopes.size; k < size; k += hn::Lanes(d)) {
    const auto change = hn::Sub(hn::Load(d, risen_row + k), hn::Load(d, fallen_row + k));
    const auto updated = hn::MulAdd(change, hn::Set(d, step), hn::Load(d, gradient + k));
    hn::Store(updated, d, gradient + k);
    highest.add(hn::Sub(updated, hn::Load(d, barrier + k)));
  }
  return {highest.index(), highest.value()};
}

// The gain of an unclipped step is proportional to (difference of gradients)^2 / dissimilarity.
template <class Real>
Choice<Real> choose_faller(const Slopes<Real>& slopes, Real top, const Real* riser_row) {
  const hn::ScalableTag<Real> d;
  const Real* gradient = slopes.gradient.data();
  const Real* barrier = slopes.fall_barrier.data();
  const auto least = hn::Set(d, static_cast<Real>(least_dissimilarity));
  auto lowest = hn::Set(d, std::numeric_limits<Real>::infinity());
  Greatest<Real> best;
  for (std::size_t k = 0; k < slopes.size; k += hn::Lanes(d)) {
    const auto slope = hn::Add(hn::Load(d, gradient + k), hn::Load(d, barrier + k));
    lowest = hn::Min(lowest, slope);
    const auto difference = hn::Sub(hn::Set(d, top), slope);
    best.add(hn::Div(hn::Mul(difference, hn::Abs(difference)), hn::Add(hn::Load(d, riser_row + k), least)));
  }
  return {best.index(), hn::GetLane(hn::MinOfLanes(d, lowest))};
}

Scans<float> single_scans() { return {update_and_choose_riser<float>, choose_faller<float>}; }
Scans<double> double_scans() { return {update_and_choose_riser<double>, choose_faller<double>}; }

}  // namespace eegsweep::kernels::cpu::smo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu::smo {

HWY_EXPORT(single_scans);
HWY_EXPORT(double_scans);

template <>
Scans<float> scans() {
  return HWY_DYNAMIC_DISPATCH(single_scans)();
}

template <>
Scans<double> scans() {
  return HWY_DYNAMIC_DISPATCH(double_scans)();
}

}  // namespace eegsweep::kernels::cpu::smo
#endif
