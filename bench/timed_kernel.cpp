// Times the filter or the scatter kernel on trials of 3.5 s, in turn with the limits of one core. Prints one
// trial and its result too, for the harness to check.
#include <algorithm>
#include <cstdio>
#include <exception>
#include <functional>
#include <limits>
#include <numeric>

#include "bench/machine_limits.hpp"
#include "bench/measuring.hpp"
#include "host/signal/elliptic.hpp"
#include "host/signal/windows.hpp"
#include "kernels/cpu/filter.hpp"
#include "kernels/cpu/instruction_set.hpp"
#include "kernels/cpu/scatter.hpp"
#include "kernels/random.hpp"

namespace eegsweep::measuring {
namespace {

using kernels::Matrix;

struct Kernel {
  std::function<void(Matrix&, const Matrix& next)> run;  // on one trial
  std::function<void(Matrix&)> stream;                   // the same traffic with no arithmetic to speak of
  std::size_t flops;                                     // the useful ones, for a trial
};

// The least of several times, since a disturbance can only add.
struct Fastest {
  double seconds = std::numeric_limits<double>::infinity();

  template <class Work>
  void time(const Work& work) {
    seconds = std::min(seconds, cpu_seconds(work));
  }
};

void measure(const Kernel& kernel, const Matrix& trial, std::size_t mebibytes) {
  constexpr int rounds = 7;
  // Filtering one trial without end would take it to numbers too small for the hardware's fast path.
  constexpr std::size_t most_repeats = 200;
  const std::size_t bytes = trial.rows() * trial.columns() * sizeof(double);
  std::vector<Matrix> trials((mebibytes << 20) / bytes + 1, trial);
  const std::size_t repeats = std::min(trials.size(), most_repeats);
  Fastest arithmetic, memory, from_memory, from_cache;
  double peak_flops = 0;
  for (int round = 0; round < rounds; ++round) {
    arithmetic.time([&] { peak_flops = multiply_add(mebibytes * 20'000); });
    memory.time([&] { std::ranges::for_each(trials, kernel.stream); });
    from_memory.time([&] {
      for (std::size_t index = 0; index < trials.size(); ++index)
        kernel.run(trials[index], trials[(index + 1) % trials.size()]);
    });
    Matrix cached = trial;
    from_cache.time([&] {
      for (std::size_t repeat = 0; repeat < repeats; ++repeat) kernel.run(cached, cached);
    });
  }
  const auto count = static_cast<double>(trials.size());
  fmt::print(R"("instruction_set":"{}","flops":{},"bytes":{},"seconds":{},"cached_seconds":{},)"
             R"("peak_flops_per_second":{},"peak_bytes_per_second":{})",
             kernels::cpu::instruction_set(), kernel.flops, bytes, from_memory.seconds / count,
             from_cache.seconds / static_cast<double>(repeats), peak_flops / arithmetic.seconds,
             static_cast<double>(bytes) * count / memory.seconds);
}

void time_filter(const Matrix& trial, double rate, std::size_t mebibytes) {
  const auto sections = design_elliptic({}, rate);
  const auto run = [&](Matrix& signals, const Matrix& /*next*/) {
    kernels::cpu::filter_and_centre(signals, sections);
  };
  Matrix filtered = trial;
  run(filtered, filtered);
  fmt::print(R"("result":{},)", json_rows(filtered));
  // A section's step is five products and four sums. The way back needs only the padding that it starts in.
  const std::size_t steps = 2 * trial.columns() + 3 * kernels::filter_padding(sections.size());
  measure({run, negate_all, 9 * steps * sections.size() * trial.rows()}, trial, mebibytes);
}

void time_scatter(const Matrix& trial, double rate, std::size_t mebibytes) {
  const kernels::Windows windows = place_windows({1, 0.25}, rate, trial.columns());
  std::vector<std::size_t> channels(trial.rows());
  std::iota(channels.begin(), channels.end(), 0);
  Matrix sum(channels.size(), channels.size());
  const auto run = [&](const Matrix& signals, const Matrix& next) {
    if (!kernels::cpu::add_window_scatter(signals, channels, windows, sum, nullptr, &next))
      throw std::runtime_error("a window is flat");
  };
  run(trial, trial);
  fmt::print(R"("result":{},)", json_rows(sum));
  // A product and a sum for each sample and each element of the lower triangle, however many windows overlap.
  measure({run, read_all, channels.size() * (channels.size() + 1) * trial.columns()}, trial, mebibytes);
}

int run(std::span<const std::string_view> words) {
  if (words.size() != 4 || (words[0] != "filter" && words[0] != "scatter")) {
    std::fputs("usage: timed_kernel filter|scatter CHANNELS HERTZ MEBIBYTES_OF_TRIALS\n", stderr);
    return 2;
  }
  const auto rate = positive<double>(words[2]);
  if (rate <= 2 * BandPass().high) throw std::invalid_argument("the band needs a rate above 64 Hz");
  const auto mebibytes = positive<std::size_t>(words[3]);
  Matrix trial(positive<std::size_t>(words[1]), static_cast<std::size_t>(to_samples(3.5, rate)));
  kernels::Random random(1);
  for (std::size_t channel = 0; channel < trial.rows(); ++channel)
    std::ranges::generate(trial.row(channel), [&] { return random.normal(); });
  fmt::print(R"({{"trial":{},)", json_rows(trial));
  (words[0] == "filter" ? time_filter : time_scatter)(trial, rate, mebibytes);
  std::puts("}");
  return 0;
}

}  // namespace
}  // namespace eegsweep::measuring

int main(int count, char** arguments) try {
  return eegsweep::measuring::run(std::vector<std::string_view>(arguments + 1, arguments + count));
} catch (const std::exception& error) {
  std::fprintf(stderr, "timed_kernel: %s\n", error.what());
  return 1;
}
