#include "host/features/csp_features.hpp"

#include <algorithm>
#include <iterator>

#include "host/features/fold_rows.hpp"
#include "host/support/threads.hpp"
#include "kernels/cpu/algebra/triangle.hpp"
#include "kernels/cpu/csp_batch.hpp"
#include "kernels/cpu/logarithm.hpp"
#include "kernels/cpu/window_power.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep {
namespace {

using kernels::FeatureFault;
using kernels::Matrix;

}  // namespace

bool write_shares(const double* powers, std::span<const std::size_t> filters, Matrix& features,
                  std::size_t first_feature, std::size_t row) {
  double total = 0;
  for (const std::size_t filter : filters) total += powers[filter];
  for (std::size_t index = 0; index < filters.size(); ++index) {
    const double ratio = powers[filters[index]] / total;
    if (!(ratio > 0)) return false;
    features(first_feature + index, row) = ratio;
  }
  return true;
}

std::vector<Matrix> filters_of(std::span<const Contrast> contrasts, std::size_t pairs, double shrinkage) {
  const std::size_t channels = contrasts[0].target.lower.rows();
  Matrix packed(2 * contrasts.size(), kernels::cpu::algebra::triangle_size(channels));
  std::vector<kernels::cpu::CspTask> tasks;
  for (const auto& [target, rest] : contrasts) {
    double *first = packed.data(2 * tasks.size()), *second = packed.data(2 * tasks.size() + 1);
    kernels::cpu::algebra::pack_triangle(target.lower, first);
    kernels::cpu::algebra::pack_triangle(rest.lower, second);
    tasks.push_back({first, second, target.rounding + rest.rounding});
  }
  return kernels::cpu::csp_batch(tasks, channels, pairs, shrinkage);
}

std::size_t most_pairs_of(std::span<const Settings> wanted) {
  std::size_t most = 0;
  for (const Settings& settings : wanted) most = std::max(most, settings.count("pairs"));
  return most;
}

std::vector<std::size_t> outer_filters(std::size_t filters, std::size_t pairs) {
  std::vector<std::size_t> places;
  for (std::size_t place = 0; place < filters; ++place) {
    if (place < pairs || filters - place <= pairs) places.push_back(place);
  }
  return places;
}

std::vector<Contrast> contrasts_of(std::span<const Scatter> covariances) {
  const std::size_t classes = covariances.size();
  std::vector<Contrast> contrasts;
  for (std::size_t label = 0; label < contrast_count(classes); ++label) {
    Scatter rest(covariances[label].lower.rows());
    for (std::size_t other = 0; other < classes; ++other) {
      if (other != label) rest.add(covariances[other], 1 / static_cast<double>(classes - 1));
    }
    contrasts.push_back({covariances[label], std::move(rest)});
  }
  return contrasts;
}

// Every contrast has the rank of all the classes together, so the blocks are equal.
void describe_csp_rows(kernels::Problem& problem, std::size_t windows) {
  problem.windows = windows;
  const int features = static_cast<int>(problem.train.rows());
  const int block = std::max(1, problem.classes == 2 ? features : features / problem.classes);
  for (int feature = 0; feature < features; ++feature) {
    const int contrast = std::min(feature / block, problem.classes - 1);
    problem.origins.push_back({.target = problem.classes == 2 ? -1 : contrast,
                               .partner = std::max(-1, (2 * contrast + 1) * block - 1 - feature)});
  }
}

CspFeatures::CspFeatures(const WindowedTrials& trials, const Partition& partition, std::size_t most_pairs,
                         StageTimes& times, std::span<const Scatter> kept, double shrinkage)
    : trials_(&trials), partition_(&partition), powers_(trials.signals.size()) {
  const Covariances covariances(trials, partition, times, kept);
  std::vector<std::vector<Matrix>> filters(partition.folds);
  const std::size_t each = contrast_count(partition.classes),
                    batch = std::max<std::size_t>(1, kernels::cpu::csp_batch_size / each);
  parallel_for((partition.folds + batch - 1) / batch, [&](std::size_t index) {
    const auto timer = times.measure("csp");
    std::vector<Contrast> contrasts;
    for (std::size_t fold = index * batch; fold < std::min((index + 1) * batch, partition.folds); ++fold)
      std::ranges::move(contrasts_of(covariances.of_fold(fold)), std::back_inserter(contrasts));
    std::vector<Matrix> found = filters_of(contrasts, most_pairs, shrinkage);
    for (std::size_t task = 0; task < found.size(); ++task) {
      if (found[task].rows() == 0)
        throw kernels::Unsolvable(reason_of({FeatureFault::rank_below_two}, trials));
      filters[index * batch + task / each].push_back(std::move(found[task]));
    }
  });
  filters_ = stack_filters(filters);
  parallel_for(powers_.size(), [&](std::size_t trial) {
    if (!covariances.uses(trial)) return;
    const auto timer = times.measure("features");
    powers_[trial] =
        kernels::cpu::window_powers(trials.signals[trial], trials.channels, trials.windows, filters_);
  });
}

Matrix CspFeatures::stack_filters(const std::vector<std::vector<Matrix>>& filters) {
  std::vector<std::span<const double>> rows;
  for (const auto& fold : filters) {
    auto& blocks = blocks_.emplace_back();
    for (const Matrix& block : fold) {
      blocks.push_back({rows.size(), block.rows()});
      for (std::size_t row = 0; row < block.rows(); ++row) rows.push_back(block.row(row));
    }
  }
  Matrix stacked(trials_->channels.size(), rows.size());
  for (std::size_t filter = 0; filter < rows.size(); ++filter) {
    for (std::size_t channel = 0; channel < stacked.rows(); ++channel)
      stacked(channel, filter) = rows[filter][channel];
  }
  return stacked;
}

std::vector<std::vector<std::size_t>> CspFeatures::outermost(std::size_t fold, std::size_t pairs) const {
  std::vector<std::vector<std::size_t>> kept;
  for (const FilterBlock& block : blocks_[fold]) {
    for (std::size_t& filter : kept.emplace_back(outer_filters(block.count, pairs))) filter += block.first;
  }
  return kept;
}

kernels::Fitted CspFeatures::fitted(std::size_t fold, const Settings& settings) const {
  kernels::Fitted all;
  for (const auto& columns : outermost(fold, settings.count("pairs"))) {
    Matrix& filters = all.parts.emplace_back().arrays["filters"] = Matrix(columns.size(), filters_.rows());
    for (std::size_t filter = 0; filter < columns.size(); ++filter) {
      for (std::size_t channel = 0; channel < filters_.rows(); ++channel)
        filters(filter, channel) = filters_(channel, columns[filter]);
    }
  }
  return all;
}

kernels::Problem CspFeatures::problem(std::size_t fold, std::size_t pairs) const {
  const auto kept = outermost(fold, pairs);
  std::size_t features = 0;
  for (const auto& filters : kept) features += filters.size();

  const FoldRows rows(*partition_, fold, trials_->windows.starts.size());
  kernels::Problem problem = rows.blank_problem(features);
  describe_csp_rows(problem, rows.windows);
  rows.for_each_trial(problem, [&](std::size_t trial, Matrix& own, std::size_t first_row) {
    std::size_t feature = 0;
    for (const auto& filters : kept) {
      for (std::size_t window = 0; window < rows.windows; ++window) {
        if (!write_shares(powers_[trial].data(window), filters, own, feature, first_row + window))
          throw kernels::Unsolvable(reason_of({FeatureFault::no_power}, *trials_));
      }
      feature += filters.size();
    }
  });
  kernels::cpu::take_logarithms(problem.train);
  kernels::cpu::take_logarithms(problem.test);
  return problem;
}

}  // namespace eegsweep
