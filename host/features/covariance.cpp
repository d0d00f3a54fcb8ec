#include "host/features/covariance.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/support/threads.hpp"
#include "kernels/cpu/scatter.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep {
namespace {

using kernels::FeatureFault;

std::string why_unusable(const WindowedTrials& trials, std::size_t position) {
  const std::string trial = trials.describe(position);
  for (const std::size_t channel : trials.channels) {
    if (std::ranges::all_of(trials.signals[position].row(channel),
                            [](double value) { return std::isfinite(value * value); }))
      continue;
    return fmt::format("{} has samples that are not finite in channel {}", trial, trials.row_names[channel]);
  }
  return trial + " is flat";
}

// False for an unusable trial. `next` is the one that is likely to follow.
bool add_trial(const WindowedTrials& trials, std::size_t trial, std::size_t next,
               std::span<const Scatter> kept, Scatter& sum) {
  if (!kept.empty()) {
    if (kept[trial].lower.rows() == 0) return false;
    sum.add(kept[trial], 1);
    return true;
  }
  double inverse_traces = 0;
  if (!kernels::cpu::add_window_scatter(trials.signals[trial], trials.channels, trials.windows, sum.lower,
                                        &inverse_traces, &trials.signals[next]))
    return false;
  sum.rounding += trials.rounding[trial] * static_cast<double>(trials.windows.size) * inverse_traces;
  return true;
}

}  // namespace

std::string reason_of(const FeatureFault& fault, const WindowedTrials& trials) {
  switch (fault.kind) {
    case FeatureFault::unusable_trial:
      return why_unusable(trials, fault.trial);
    case FeatureFault::rank_below_two:
      return "the subset's channels have a rank below 2";
    case FeatureFault::no_convergence:
      return "the CSP eigensolver did not converge";
    case FeatureFault::no_power:
      return "a window has no power through a CSP filter";
    default:
      return {};
  }
}

void Scatter::add(const Scatter& term, double weight) {
  rounding += weight * term.rounding;
  for (std::size_t row = 0; row < lower.rows(); ++row) {
    const double* from = term.lower.data(row);
    double* to = lower.data(row);
    for (std::size_t column = 0; column <= row; ++column) to[column] += weight * from[column];
  }
}

std::vector<Scatter> trial_scatters(const WindowedTrials& trials, StageTimes& times) {
  std::vector<Scatter> scatters(trials.signals.size());
  parallel_for(scatters.size(), [&](std::size_t trial) {
    const auto timer = times.measure("scatter");
    Scatter own(trials.channels.size());
    if (add_trial(trials, trial, std::min(trial + 1, scatters.size() - 1), {}, own))
      scatters[trial] = std::move(own);
  });
  return scatters;
}

Covariances::Covariances(const WindowedTrials& trials, const Partition& partition, StageTimes& times,
                         std::span<const Scatter> kept)
    : classes_(partition.classes),
      channels_(trials.channels.size()),
      grouping_(partition),
      cells_(grouping_.groups * classes_) {
  std::vector<std::size_t> order;
  const auto cell_of = [&](std::size_t trial) {
    return grouping_.of_trial[trial] * classes_ + partition.trials[trial].label;
  };
  for (std::size_t trial = 0; trial < partition.trials.size(); ++trial) {
    if (uses(trial)) order.push_back(trial);
  }
  std::ranges::stable_sort(order, {}, cell_of);
  parallel_for(cells_.size(), [&](std::size_t index) {
    const auto timer = times.measure("scatter");
    Cell& cell = cells_[index];
    cell.scatter = Scatter(channels_);
    const auto members = std::ranges::equal_range(order, index, {}, cell_of);
    for (auto trial = members.begin(); trial != members.end(); ++trial) {
      if (!add_trial(trials, *trial, trial + 1 == order.end() ? *trial : trial[1], kept, cell.scatter))
        throw kernels::Unsolvable(why_unusable(trials, *trial));
      cell.windows += trials.windows.starts.size();
    }
  });
}

// Adds up the groups that it trains on. Subtracting the others from a total would let their rounding errors
// in.
std::vector<Scatter> Covariances::of_fold(std::size_t fold) const {
  std::vector<Scatter> means;
  for (std::size_t label = 0; label < classes_; ++label) {
    std::vector<const Cell*> training;
    std::size_t windows = 0;
    for (std::size_t group = 0; group < grouping_.groups; ++group) {
      if (grouping_.trains[fold * grouping_.groups + group] != 0)
        windows += training.emplace_back(&cells_[group * classes_ + label])->windows;
    }
    Scatter& mean = means.emplace_back(channels_);
    for (const Cell* cell : training) mean.add(cell->scatter, 1 / static_cast<double>(windows));
  }
  return means;
}

}  // namespace eegsweep
