// A recursive filter is serial in time, so the vectors run across channels instead.
#include "kernels/cpu/filter.hpp"

#include <algorithm>
#include <array>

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
constexpr std::size_t vectors = 4;  // independent recursions that hide each other's latency
constexpr std::size_t group = vectors * lanes;

// What a section remembers of each channel of a group.
struct Delays {
  HWY_ALIGN double near[group], far[group];
};

// As if the section had always had this input.
Delays steady_state(const Biquad& section, const double* inputs) {
  const double gain = (section.b0 + section.b1 + section.b2) / (1 + section.a1 + section.a2);
  Delays delays;
  for (std::size_t lane = 0; lane < group; ++lane) {
    delays.near[lane] = inputs[lane] * (gain - section.b0);
    delays.far[lane] = inputs[lane] * (section.b2 - section.a2 * gain);
  }
  return delays;
}

// Transposed direct form II, over `length` time steps that lie `step` values apart.
Delays run_section(const Biquad& section, Delays delays, double* first, std::ptrdiff_t step,
                   std::ptrdiff_t length) {
  const Tag tag;
  const auto b0 = hn::Set(tag, section.b0), b1 = hn::Set(tag, section.b1), b2 = hn::Set(tag, section.b2);
  const auto a1 = hn::Set(tag, section.a1), a2 = hn::Set(tag, section.a2);
  hn::Vec<Tag> near[vectors], far[vectors];
  for (std::size_t part = 0; part < vectors; ++part) {
    near[part] = hn::Load(tag, delays.near + part * lanes);
    far[part] = hn::Load(tag, delays.far + part * lanes);
  }
  for (std::ptrdiff_t time = 0; time < length; ++time) {
    for (std::size_t part = 0; part < vectors; ++part) {
      double* values = first + time * step + part * lanes;
      const auto input = hn::Load(tag, values);
      const auto output = hn::MulAdd(b0, input, near[part]);
      near[part] = hn::NegMulAdd(a1, output, hn::MulAdd(b1, input, far[part]));
      far[part] = hn::NegMulAdd(a2, output, hn::Mul(b2, input));
      hn::Store(output, tag, values);
    }
  }
  for (std::size_t part = 0; part < vectors; ++part) {
    hn::Store(near[part], tag, delays.near + part * lanes);
    hn::Store(far[part], tag, delays.far + part * lanes);
  }
  return delays;
}

// The level is lost in centring anyway; taking it off first keeps a flat channel exactly flat.
void gather_padded(std::span<const double> channel, std::size_t padding, double* column) {
  const std::size_t last = channel.size() - 1;
  const double level = channel[0];
  for (std::size_t time = 0; time <= last; ++time) column[(padding + time) * group] = channel[time] - level;
  for (std::size_t away = 1; away <= padding; ++away) {
    column[(padding - away) * group] = level - channel[away];
    column[(padding + last + away) * group] = 2 * (channel[last] - level) - (channel[last - away] - level);
  }
}

void filter_groups(Matrix& trial, std::span<const Biquad> sections) {
  const std::size_t samples = trial.columns(),
                    padding = std::min(filter_padding(sections.size()), samples - 1);
  const auto length = static_cast<std::ptrdiff_t>(samples + 2 * padding);
  constexpr auto step = static_cast<std::ptrdiff_t>(group);
  AlignedVector<double> buffer(length * group);  // time x channel
  for (std::size_t first = 0; first < trial.rows(); first += group) {
    const std::size_t count = std::min(group, trial.rows() - first);
    for (std::size_t lane = 0; lane < count; ++lane)
      gather_padded(trial.row(first + lane), padding, &buffer[lane]);
    double *start = buffer.data(), *end = &buffer[(length - 1) * group];
    for (const Biquad& section : sections)
      run_section(section, steady_state(section, start), start, step, length);
    for (const Biquad& section : sections)
      run_section(section, steady_state(section, end), end, -step, length);

    const double* filtered = &buffer[padding * group];
    std::array<double, group> sums{};
    for (std::size_t time = 0; time < samples; ++time) {
      for (std::size_t lane = 0; lane < group; ++lane) sums[lane] += filtered[time * group + lane];
    }
    for (std::size_t lane = 0; lane < count; ++lane) {
      const double mean = sums[lane] / static_cast<double>(samples);
      double* channel = trial.data(first + lane);
      for (std::size_t time = 0; time < samples; ++time) channel[time] = filtered[time * group + lane] - mean;
    }
  }
}

void continue_groups(Matrix& signals, std::span<const Biquad> sections, Matrix& kept) {
  const std::size_t samples = signals.columns();
  AlignedVector<double> buffer(samples * group);  // time x channel
  for (std::size_t first = 0; first < signals.rows(); first += group) {
    const std::size_t count = std::min(group, signals.rows() - first);
    for (std::size_t lane = 0; lane < count; ++lane) {
      const double* channel = signals.data(first + lane);
      for (std::size_t time = 0; time < samples; ++time) buffer[time * group + lane] = channel[time];
    }
    for (std::size_t index = 0; index < sections.size(); ++index) {
      Delays delays{};
      for (std::size_t lane = 0; lane < count; ++lane) {
        delays.near[lane] = kept(first + lane, 2 * index);
        delays.far[lane] = kept(first + lane, 2 * index + 1);
      }
      delays =
          run_section(sections[index], delays, buffer.data(), group, static_cast<std::ptrdiff_t>(samples));
      for (std::size_t lane = 0; lane < count; ++lane) {
        kept(first + lane, 2 * index) = delays.near[lane];
        kept(first + lane, 2 * index + 1) = delays.far[lane];
      }
    }
    for (std::size_t lane = 0; lane < count; ++lane) {
      double* channel = signals.data(first + lane);
      for (std::size_t time = 0; time < samples; ++time) channel[time] = buffer[time * group + lane];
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
