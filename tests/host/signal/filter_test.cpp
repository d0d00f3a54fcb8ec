#include <algorithm>
#include <cmath>
#include <complex>
#include <fstream>
#include <numbers>
#include <numeric>

#include "host/signal/elliptic.hpp"
#include "kernels/cpu/filter.hpp"
#include "tests/support/instruction_sets.hpp"

namespace eegsweep {
namespace {

// Written by tests/oracles/make_filter_values.py.
struct ScipyCase {
  BandPass band;
  double rate = 0;
  std::vector<double> magnitudes = std::vector<double>(16), filtered;
};

std::vector<ScipyCase> scipy_cases() {
  std::vector<ScipyCase> cases;
  std::ifstream values("tests/data/scipy_filters.txt");
  ScipyCase next;
  for (std::size_t samples = 0; values >> next.band.order >> next.band.ripple_db >> next.band.stop_db >>
                                next.band.low >> next.band.high >> next.rate >> samples;) {
    next.filtered.resize(samples);
    for (double& value : next.magnitudes) values >> value;
    for (double& value : next.filtered) values >> value;
    cases.push_back(next);
  }
  EXPECT_GE(cases.size(), 20);
  return cases;
}

TEST(Elliptic, HasScipysResponse) {
  for (const ScipyCase& scipy : scipy_cases()) {
    const auto sections = design_elliptic(scipy.band, scipy.rate);
    for (int index = 0; index < 16; ++index) {
      const auto delay = std::polar(1.0, -std::numbers::pi * (index + 0.5) / 16);
      double magnitude = 1;
      for (const auto& [b0, b1, b2, a1, a2] : sections)
        magnitude *= std::abs((b0 + (b1 + b2 * delay) * delay) / (1.0 + (a1 + a2 * delay) * delay));
      EXPECT_NEAR(magnitude, scipy.magnitudes[index], 1e-9)
          << "order " << scipy.band.order << " at " << scipy.rate;
    }
  }
}

TEST(Elliptic, IsStableOverAllThatASweepFileAllows) {
  for (int order = 1; order <= 12; ++order) {
    for (const auto& [ripple, stop] :
         {std::pair(1e-3, 20.0), std::pair(1e-3, 150.0), std::pair(3.0, 20.0), std::pair(3.0, 150.0)}) {
      for (const auto& section : design_elliptic({8, 32, order, ripple, stop}, 160)) {
        EXPECT_TRUE(section.a2 < 1 && std::abs(section.a1) < 1 + section.a2 && std::isfinite(section.b0))
            << order << ' ' << ripple << ' ' << stop;
      }
    }
  }
}

void expect_scipys_output(const ScipyCase& scipy, std::size_t channels) {
  const std::size_t samples = scipy.filtered.size();
  kernels::Matrix trial(channels, samples);
  for (std::size_t channel = 0; channel < channels; ++channel) {
    for (std::size_t sample = 0; sample < samples; ++sample) {
      const auto time = static_cast<double>(sample);
      trial(channel, sample) = static_cast<double>(channel + 1) *
                               (3 + std::sin(0.37 * time) + 0.5 * std::cos(0.011 * time * time));
    }
  }
  kernels::cpu::filter_and_centre(trial, design_elliptic(scipy.band, scipy.rate));
  const double mean =
      std::accumulate(scipy.filtered.begin(), scipy.filtered.end(), 0.0) / static_cast<double>(samples);
  for (std::size_t channel = 0; channel < channels; ++channel) {
    for (std::size_t sample = 0; sample < samples; ++sample) {
      ASSERT_NEAR(trial(channel, sample) / static_cast<double>(channel + 1), scipy.filtered[sample] - mean,
                  1e-9)
          << "order " << scipy.band.order << " at " << scipy.rate << ", channel " << channel;
    }
  }
}

TEST(Filter, GivesScipysZeroPhaseOutputLessItsMean) {
  testing::on_each_instruction_set([] {
    for (const ScipyCase& scipy : scipy_cases()) {
      for (const std::size_t channels : {1, 7, 33}) expect_scipys_output(scipy, channels);
    }
  });
}

TEST(Filter, KeepsAFlatChannelAtZeroBesideABadOne) {
  kernels::Matrix trial(40, 50);
  std::ranges::fill(trial.row(1), 1234.567);
  trial(0, 20) = std::nan("");
  kernels::cpu::filter_and_centre(trial, design_elliptic({}, 160));
  for (std::size_t channel = 1; channel < trial.rows(); ++channel)
    EXPECT_EQ(std::ranges::count(trial.row(channel), 0.0), 50) << channel;
}

}  // namespace
}  // namespace eegsweep
