#include <benchmark/benchmark.h>

#include <numeric>

#include "host/signal/elliptic.hpp"
#include "host/signal/windows.hpp"
#include "kernels/cpu/algebra/triangle.hpp"
#include "kernels/cpu/csp_batch.hpp"
#include "kernels/cpu/filter.hpp"
#include "kernels/cpu/scatter.hpp"
#include "kernels/cpu/window_power.hpp"
#include "tests/support/signals.hpp"

namespace eegsweep {
namespace {

using kernels::Matrix;

// 3.5 s at 160 Hz, in windows of 1 s every 0.25 s. A case's argument is the number of channels.
constexpr std::size_t samples = 560;

struct Input {
  explicit Input(const benchmark::State& state)
      : channels(state.range(0)), trial(testing::noise(channels.size(), samples, 1)) {
    std::iota(channels.begin(), channels.end(), 0);
  }

  std::vector<std::size_t> channels;
  Matrix trial;
  kernels::Windows windows = place_windows({1, 0.25}, 160, samples);
};

void count_products(benchmark::State& state, std::size_t products) {
  state.counters["multiply-adds"] = {static_cast<double>(products),
                                     benchmark::Counter::kIsIterationInvariantRate};
}

void filter(benchmark::State& state) {
  const Input input(state);
  const auto sections = design_elliptic({}, 160);
  Matrix trial;
  while (state.KeepRunning()) kernels::cpu::filter_and_centre(trial = input.trial, sections);
  count_products(state, input.channels.size() * samples * sections.size() * 2 * 5);
}

void scatter(benchmark::State& state) {
  const Input input(state);
  const std::size_t count = input.channels.size();
  Matrix sum(count, count);
  while (state.KeepRunning())
    benchmark::DoNotOptimize(
        kernels::cpu::add_window_scatter(input.trial, input.channels, input.windows, sum));
  count_products(state, count * (count + 1) / 2 * samples);
}

void csp(benchmark::State& state) {
  const Input input(state);
  const std::size_t count = input.channels.size();
  Matrix target(count, count), rest(count, count);
  if (!kernels::cpu::add_window_scatter(input.trial, input.channels, input.windows, target) ||
      !kernels::cpu::add_window_scatter(testing::noise(count, samples, 2), input.channels, input.windows,
                                        rest)) {
    state.SkipWithError("flat input");
  }
  Matrix packed(2, kernels::cpu::algebra::triangle_size(count));
  kernels::cpu::algebra::pack_triangle(target, packed.data(0));
  kernels::cpu::algebra::pack_triangle(rest, packed.data(1));
  const std::vector<kernels::cpu::CspTask> folds(10, {packed.data(0), packed.data(1)});
  while (state.KeepRunning()) benchmark::DoNotOptimize(kernels::cpu::csp_batch(folds, count, 2, 0));
}

void window_powers(benchmark::State& state) {
  const Input input(state);
  const Matrix filters = testing::noise(input.channels.size(), 40, 2);  // 2 pairs for each of 10 folds
  while (state.KeepRunning())
    benchmark::DoNotOptimize(
        kernels::cpu::window_powers(input.trial, input.channels, input.windows, filters));
  count_products(state, filters.columns() * input.channels.size() * samples);
}

void channel_counts(benchmark::internal::Benchmark* cases) {
  cases->Arg(7)->Arg(21)->Arg(64)->Arg(118)->Unit(benchmark::kMicrosecond);
}

BENCHMARK(filter)->Apply(channel_counts);
BENCHMARK(scatter)->Apply(channel_counts);
BENCHMARK(csp)->Apply(channel_counts);
BENCHMARK(window_powers)->Apply(channel_counts);

}  // namespace
}  // namespace eegsweep
