// A recursive filter is serial in time, so the vectors run across channels instead.
#include "kernels/cpu/filter.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/filter.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eegsweep::kernels::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
constexpr std::size_t lanes = hn::MaxLanes(Tag());
using Vector = hn::Vec<Tag>;
// Two sections on two vectors are four recursions, which hide each other's latency.
constexpr std::size_t vectors = 2, fused_sections = 2;
constexpr std::size_t group = vectors * lanes;

// What a section remembers of each channel of a group.
struct Delays {
  HWY_ALIGN double near[group], far[group];
};

// As if the section had always had these inputs, which it replaces by its outputs.
Delays steady_state(const Biquad& section, double* values) {
  const Tag tag;
  const double gain = (section.b0 + section.b1 + section.b2) / (1 + section.a1 + section.a2);
  Delays delays;
  for (std::size_t lane = 0; lane < group; lane += lanes) {
    const Vector input = hn::Load(tag, values + lane), near = hn::Mul(input, hn::Set(tag, gain - section.b0));
    hn::Store(near, tag, delays.near + lane);
    hn::Store(hn::Mul(input, hn::Set(tag, section.b2 - section.a2 * gain)), tag, delays.far + lane);
    hn::Store(hn::MulAdd(hn::Set(tag, section.b0), input, near), tag, values + lane);
  }
  return delays;
}

// Transposed direct form II, over `length` time steps that lie `step` values apart.
template <std::size_t count>
void run_sections(const Biquad* given, Delays* delays, double* values, std::ptrdiff_t step,
                  std::size_t length) {
  const Tag tag;
  Biquad sections[count];
  Vector near[count][vectors], far[count][vectors];
  for (std::size_t index = 0; index < count; ++index) {
    sections[index] = given[index];
    for (std::size_t part = 0; part < vectors; ++part) {
      near[index][part] = hn::Load(tag, delays[index].near + part * lanes);
      far[index][part] = hn::Load(tag, delays[index].far + part * lanes);
    }
  }
  for (std::ptrdiff_t place = 0; length > 0; --length, place += step) {
    for (std::size_t part = 0; part < vectors; ++part) {
      Vector value = hn::Load(tag, values + place + part * lanes);
      for (std::size_t index = 0; index < count; ++index) {
        const Biquad& own = sections[index];
        const Vector input = value;
        value = hn::MulAdd(hn::Set(tag, own.b0), input, near[index][part]);
        near[index][part] = hn::NegMulAdd(hn::Set(tag, own.a1), value,
                                          hn::MulAdd(hn::Set(tag, own.b1), input, far[index][part]));
        far[index][part] = hn::NegMulAdd(hn::Set(tag, own.a2), value, hn::Mul(hn::Set(tag, own.b2), input));
      }
      hn::Store(value, tag, values + place + part * lanes);
    }
  }
  for (std::size_t index = 0; index < count; ++index) {
    for (std::size_t part = 0; part < vectors; ++part) {
      hn::Store(near[index][part], tag, delays[index].near + part * lanes);
      hn::Store(far[index][part], tag, delays[index].far + part * lanes);
    }
  }
}

void run_cascade(std::span<const Biquad> sections, std::span<Delays> delays, double* values,
                 std::ptrdiff_t step, std::size_t length) {
  std::size_t done = 0;
  for (; done + fused_sections <= sections.size(); done += fused_sections)
    run_sections<fused_sections>(&sections[done], &delays[done], values, step, length);
  for (; done < sections.size(); ++done)
    run_sections<1>(&sections[done], &delays[done], values, step, length);
}

void run_from_steady_state(std::span<const Biquad> sections, std::span<Delays> delays, double* values,
                           std::ptrdiff_t step, std::size_t length) {
  HWY_ALIGN double first[group];
  std::copy_n(values, group, first);
  for (std::size_t index = 0; index < sections.size(); ++index)
    delays[index] = steady_state(sections[index], first);
  run_cascade(sections, delays, values, step, length);
}

// Each round deals the even entries into the first half of the rows, and the odd ones into the second.
HWY_INLINE void transpose([[maybe_unused]] Vector (&rows)[lanes]) {
#if HWY_TARGET != HWY_SCALAR
  for (std::size_t width = 1; width < lanes; width *= 2) {
    Vector dealt[lanes];
    for (std::size_t pair = 0; pair < lanes / 2; ++pair) {
      dealt[pair] = hn::ConcatEven(Tag(), rows[2 * pair + 1], rows[2 * pair]);
      dealt[lanes / 2 + pair] = hn::ConcatOdd(Tag(), rows[2 * pair + 1], rows[2 * pair]);
    }
    for (std::size_t row = 0; row < lanes; ++row) rows[row] = dealt[row];
  }
#endif
}

// The channels from `first` on, less their levels, as time x channel up to the rows' stride. Spare lanes
// repeat the last.
void gather_group(const Matrix& signals, std::size_t first, const double* levels, double* columns) {
  const Tag tag;
  for (std::size_t lane = 0; lane < group; lane += lanes) {
    const double* rows[lanes];
    for (std::size_t row = 0; row < lanes; ++row)
      rows[row] = signals.data(std::min(first + lane + row, signals.rows() - 1));
    const Vector level = hn::Load(tag, levels + lane);
    for (std::size_t time = 0, end = signals.stride(); time < end; time += lanes) {
      Vector block[lanes];
      for (std::size_t row = 0; row < lanes; ++row) block[row] = hn::Load(tag, rows[row] + time);
      transpose(block);
      for (std::size_t row = 0; row < lanes; ++row)
        hn::Store(hn::Sub(block[row], level), tag, columns + (time + row) * group + lane);
    }
  }
}

// The way back.
void spread_group(const double* columns, const double* levels, std::size_t first, Matrix& signals) {
  const Tag tag;
  const std::size_t count = std::min(group, signals.rows() - first), stride = signals.stride();
  for (std::size_t lane = 0; lane < count; lane += lanes) {
    double* rows = signals.data(first + lane);
    const Vector level = hn::Load(tag, levels + lane);
    for (std::size_t time = 0; time < stride; time += lanes) {
      Vector block[lanes];
      for (std::size_t row = 0; row < lanes; ++row)
        block[row] = hn::Sub(hn::Load(tag, columns + (time + row) * group + lane), level);
      transpose(block);
      for (std::size_t row = 0; row < lanes; ++row) {
        if (lane + row < count) hn::Store(block[row], tag, rows + row * stride + time);
      }
    }
  }
  for (std::size_t row = first; row < first + count; ++row)
    std::fill(signals.data(row) + signals.columns(), signals.data(row) + stride, 0);
}

// Odd reflection at both ends of samples that begin at 0.
void reflect(double* columns, std::size_t samples, std::size_t padding) {
  double* last = columns + (samples - 1) * group;
  for (std::size_t away = group; away <= padding * group; away += group) {
    for (std::size_t lane = 0; lane < group; ++lane) {
      (columns - away)[lane] = 0 - columns[away + lane];
      last[away + lane] = 2 * last[lane] - (last - away)[lane];
    }
  }
}

void filter_groups(Matrix& trial, std::span<const Biquad> sections) {
  const Tag tag;
  const std::size_t samples = trial.columns(),
                    padding = std::min(filter_padding(sections.size()), samples - 1);
  const std::size_t length = samples + 2 * padding;
  constexpr auto step = static_cast<std::ptrdiff_t>(group);
  AlignedVector<double> buffer((trial.stride() + 2 * padding) * group);  // time x channel
  AlignedVector<Delays> delays(sections.size());
  double* columns = &buffer[padding * group];
  for (std::size_t first = 0; first < trial.rows(); first += group) {
    // The level is lost in centring anyway; taking it off first keeps a flat channel exactly flat.
    HWY_ALIGN double levels[group];
    for (std::size_t lane = 0; lane < group; ++lane)
      levels[lane] = trial(std::min(first + lane, trial.rows() - 1), 0);
    gather_group(trial, first, levels, columns);
    reflect(columns, samples, padding);
    run_from_steady_state(sections, delays, buffer.data(), step, length);
    run_from_steady_state(sections, delays, &buffer[(length - 1) * group], -step, length);

    Vector sums[vectors];
    for (Vector& sum : sums) sum = hn::Zero(tag);
    for (std::size_t time = 0; time < samples; ++time) {
      for (std::size_t part = 0; part < vectors; ++part)
        sums[part] = hn::Add(sums[part], hn::Load(tag, columns + time * group + part * lanes));
    }
    for (std::size_t part = 0; part < vectors; ++part)
      hn::Store(hn::Div(sums[part], hn::Set(tag, static_cast<double>(samples))), tag, levels + part * lanes);
    spread_group(columns, levels, first, trial);
  }
}

void continue_groups(Matrix& signals, std::span<const Biquad> sections, Matrix& kept) {
  AlignedVector<double> buffer(signals.stride() * group);  // time x channel
  AlignedVector<Delays> delays(sections.size());
  HWY_ALIGN const double zeros[group] = {};
  for (std::size_t first = 0; first < signals.rows(); first += group) {
    const std::size_t count = std::min(group, signals.rows() - first);
    for (std::size_t index = 0; index < sections.size(); ++index) {
      for (std::size_t lane = 0; lane < count; ++lane) {
        delays[index].near[lane] = kept(first + lane, 2 * index);
        delays[index].far[lane] = kept(first + lane, 2 * index + 1);
      }
    }
    gather_group(signals, first, zeros, buffer.data());
    run_cascade(sections, delays, buffer.data(), group, signals.columns());
    spread_group(buffer.data(), zeros, first, signals);
    for (std::size_t index = 0; index < sections.size(); ++index) {
      for (std::size_t lane = 0; lane < count; ++lane) {
        kept(first + lane, 2 * index) = delays[index].near[lane];
        kept(first + lane, 2 * index + 1) = delays[index].far[lane];
      }
    }
  }
}

}  // namespace
}  // namespace eegsweep::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eegsweep::kernels::cpu {

HWY_EXPORT(filter_groups);
HWY_EXPORT(continue_groups);

void filter_and_centre(Matrix& trial, std::span<const Biquad> sections) {
  HWY_DYNAMIC_DISPATCH(filter_groups)(trial, sections);
}

void filter_forward(Matrix& signals, std::span<const Biquad> sections, Matrix& delays) {
  HWY_DYNAMIC_DISPATCH(continue_groups)(signals, sections, delays);
}

}  // namespace eegsweep::kernels::cpu
#endif
