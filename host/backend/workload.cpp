#include "host/backend/workload.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include "host/features/feature_kind.hpp"

#include "kernels/random.hpp"

namespace eegsweep {
namespace {

struct Size {
  std::size_t trials, samples, classes, folds;
  std::vector<std::size_t> subsets;  // their numbers of channels, rising
  std::vector<WindowScheme> schemes;
  std::vector<double> degrees;
  std::size_t steps;        // values of each classifier parameter that is a number
  bool has_margin = false;  // one trial is never tested, and one is withheld
};

// Noise, in which each class raises the power of a channel of its own. The fifth is bridged to the fourth, so
// the rank is deficient.
kernels::Matrix make_trial(const Size& size, std::size_t trial) {
  kernels::Random random(1, trial);
  kernels::Matrix signals(size.subsets.back(), size.samples);
  for (std::size_t channel = 0; channel < signals.rows(); ++channel) {
    const double gain = std::exp(0.15 * random.normal()) * (channel == trial % size.classes ? 1.3 : 1);
    for (double& sample : signals.row(channel)) sample = gain * random.normal();
  }
  std::ranges::copy(signals.row(3), signals.data(4));
  return signals;
}

// These ranges keep the SVMs where any correct solver finds the same decision values.
std::vector<double> values_of(const Parameter& parameter, const Size& size) {
  static const std::map<std::string, std::pair<double, double>> ranges = {
      {"gamma", {0.01, 0.5}}, {"delta", {0.01, 0.5}}, {"c", {1, 8}}, {"scale", {2, 4}}, {"width", {0.2, 1}}};
  if (parameter.name == "degree") return size.degrees;
  std::vector<double> values(parameter.choices.size());
  std::iota(values.begin(), values.end(), 0);
  if (const auto range = ranges.find(parameter.name); range != ranges.end()) {
    const auto [least, most] = range->second;
    for (std::size_t step = 0; step < size.steps; ++step)
      values.push_back(least *
                       std::pow(most / least, static_cast<double>(step) / static_cast<double>(size.steps)));
  }
  return values;
}

Workload make_workload(const Size& size) {
  Workload workload;
  Sweep& sweep = workload.study.sweep;
  sweep.classes.resize(size.classes);
  sweep.filters = {Preprocessing()};
  sweep.schemes = size.schemes;
  sweep.features = {Settings(feature_parameters()).with("pairs", size.classes == 2 ? 2 : 1)};
  sweep.fusions = combinations(fusion_parameters(), {{0, 1}, {0, 1, 2}}, 4);  // every rule that a device has
  for (const ClassifierKind& kind : classifier_kinds()) {
    if (kind.on_device == nullptr) continue;
    ParameterValues entry;
    for (const Parameter& parameter : kind.parameters) entry.push_back(values_of(parameter, size));
    add_entry(sweep.grids.emplace_back(Grid{&kind}), entry);
  }

  Subject& subject = workload.study.subjects.emplace_back(Subject{.rate = 100, .samples = size.samples});
  for (const std::size_t channels : size.subsets) {
    auto& subset = subject.subsets.emplace_back(channels);
    std::iota(subset.begin(), subset.end(), 0);
  }
  for (std::size_t trial = 0; trial < size.trials; ++trial) {
    subject.trials.push_back({.label = static_cast<std::uint8_t>(trial % size.classes)});
    workload.signals.push_back(make_trial(size, trial));
  }
  Partition partition = untested_partition(subject, size.classes);
  deal_classes(partition, all_trials(partition), size.folds, std::nullopt);
  if (size.has_margin) {
    partition.trials.back().fold = Partition::none;
    partition.withhold(1, 0);
  }
  workload.study.partitions = {{partition}};
  return workload;
}

}  // namespace

const std::vector<Workload>& check_workloads() {
  static const std::vector<Workload> workloads = {
      make_workload({16, 100, 2, 2, {33}, {{0.5, 0.15}}, {2, 3}, 2}),
      // The polynomial has too many monomials, and its Newton system is too large for shared memory.
      make_workload({18, 95, 3, 2, {6}, {{0.3, 0.05}}, {6}, 1}),
      // The SVMs' blocks have several warps.
      make_workload({24, 200, 2, 2, {6}, {{0.2, 0.04}}, {2}, 1, true})};
  return workloads;
}

Workload benchmark_workload(bool quick) {
  if (quick) return make_workload({24, 150, 2, 3, {7, 14}, {{}, {1, 0.5}}, {2, 3}, 2});
  return make_workload({280, 350, 2, 10, {7, 14, 21, 118}, {{}, {2, 0.5}}, {2, 3}, 8});
}

}  // namespace eegsweep
