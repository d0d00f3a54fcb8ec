#include "host/simulate/recordings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>
#include <utility>

#include "host/io/edf_writer.hpp"
#include "host/io/mat_writer.hpp"
#include "host/simulate/subject.hpp"
#include "host/support/error.hpp"

namespace eegsweep::simulate {
namespace {

void check_range(std::string_view setting, double value, double lowest, double highest) {
  if (value >= lowest && value <= highest) return;
  throw InputError(fmt::format("a simulation needs {} to {} {}, not {}", lowest, highest, setting, value));
}

void check(const Simulation& simulation) {
  const auto trials = static_cast<double>(simulation.trials);
  const auto channels = static_cast<double>(simulation.channels);
  check_range("subjects", static_cast<double>(simulation.subjects), 1, 9999);
  check_range("channels", channels, fewest_channels, most_channels);
  check_range("Hz", simulation.rate, 64, 10'000);
  // A subject is held in memory, and a v5 MAT variable ends at 2 GiB. A trial lasts under 6 s.
  check_range("trials at this rate and channel count", trials, 2,
              std::floor(5e8 / (6 * simulation.rate * channels)));
}

std::vector<std::string> channel_names(const Subject& subject) {
  std::vector<std::string> names(subject.electrodes.size());
  std::ranges::transform(subject.electrodes, names.begin(), &Electrode::name);
  return names;
}

// Samples x channels, in steps of 0.1 microvolts.
io::MatVariable iva_signals(const kernels::Matrix& signals) {
  std::vector<std::int16_t> steps(signals.rows() * signals.columns());
  auto next = steps.begin();
  for (std::size_t row = 0; row < signals.rows(); ++row) {
    for (const double value : signals.row(row)) *next++ = static_cast<std::int16_t>(std::lrint(10 * value));
  }
  return io::mat_array("cnt", MAT_C_INT16, {signals.columns(), signals.rows()}, steps.data());
}

io::MatVariable iva_markers(const Subject& subject, std::span<const double> labels) {
  std::vector<double> positions(subject.cues.size());
  std::ranges::transform(subject.cues, positions.begin(),
                         [](const Cue& cue) { return static_cast<double>(cue.sample + 1); });
  std::array fields{io::mat_row("pos", positions), io::mat_row("y", labels),
                    io::mat_texts("className", std::array<std::string, 2>{"right", "foot"})};
  return io::mat_structure("mrk", fields);
}

io::MatVariable iva_description(const Subject& subject, double rate) {
  constexpr double head_radius = 5;  // in grid steps
  std::vector<double> right, front;
  for (const Electrode& electrode : subject.electrodes) {
    right.push_back(electrode.position.right / head_radius);
    front.push_back(electrode.position.front / head_radius);
  }
  std::array fields{io::mat_row("fs", std::array{rate}), io::mat_texts("clab", channel_names(subject)),
                    io::mat_array("xpos", MAT_C_DOUBLE, {right.size(), 1}, right.data()),
                    io::mat_array("ypos", MAT_C_DOUBLE, {front.size(), 1}, front.data())};
  return io::mat_structure("nfo", fields);
}

}  // namespace

void write_simulated_edf(const Simulation& simulation, const std::filesystem::path& folder) {
  check(simulation);
  for (std::size_t index = 0; index < simulation.subjects; ++index) {
    Subject subject = simulate_subject(simulation, index, {Limb::left_hand, Limb::right_hand});
    io::ContinuousSignals signals{simulation.rate, channel_names(subject), std::move(subject.signals)};
    for (const Cue& cue : subject.cues) {
      signals.events.push_back({.onset = static_cast<double>(cue.sample) / simulation.rate,
                                .code = cue.limb == Limb::left_hand ? "left" : "right"});
    }
    io::write_edf(folder / fmt::format("S{:02}.edf", index + 1), signals);
  }
}

void write_simulated_iva(const Simulation& simulation, const std::filesystem::path& folder) {
  // The competition's subjects, and how many tenths of their labels it gave out.
  constexpr std::array names{"aa", "al", "av", "aw", "ay"};
  constexpr std::array<std::size_t, 5> tenths_given{6, 8, 3, 2, 1};
  check(simulation);
  for (std::size_t index = 0; index < simulation.subjects; ++index) {
    const Subject subject = simulate_subject(simulation, index, {Limb::right_hand, Limb::foot});
    const std::size_t given = simulation.trials * tenths_given[index % tenths_given.size()] / 10;
    std::vector<double> labels, shown, withheld;
    for (std::size_t trial = 0; trial < simulation.trials; ++trial) {
      labels.push_back(subject.cues[trial].limb == Limb::right_hand ? 1 : 2);
      shown.push_back(trial < given ? labels.back() : std::nan(""));
      if (trial >= given) withheld.push_back(static_cast<double>(trial + 1));
    }
    const std::string name = index < names.size() ? names[index] : fmt::format("s{:02}", index + 1);
    io::write_mat(folder / fmt::format("data_set_IVa_{}.mat", name),
                  std::array{iva_signals(subject.signals), iva_markers(subject, shown),
                             iva_description(subject, simulation.rate)});
    io::write_mat(folder / fmt::format("true_labels_{}.mat", name),
                  std::array{io::mat_row("test_idx", withheld), io::mat_row("true_y", labels)});
  }
}

}  // namespace eegsweep::simulate
