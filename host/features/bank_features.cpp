#include "host/features/bank_features.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "host/features/csp_features.hpp"
#include "host/features/fold_rows.hpp"
#include "host/support/threads.hpp"
#include "kernels/cpu/algebra/products.hpp"
#include "kernels/cpu/algebra/triangle.hpp"
#include "kernels/cpu/csp_batch.hpp"
#include "kernels/cpu/logarithm.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep {
namespace {

namespace algebra = kernels::cpu::algebra;
using kernels::FeatureFault;
using kernels::Matrix;
using kernels::cpu::CspTask;

// The covariances of one band, fold by fold, to which its tasks point.
struct BandCovariances {
  Matrix classes, rests;
};

// `sets` holds the training windows of each fold and class. There is a task for each fold and contrast.
BandCovariances pose_tasks(const BankScatters& scatters, std::size_t band,
                           std::span<const std::vector<std::size_t>> sets, std::size_t classes,
                           std::span<CspTask> tasks) {
  const Matrix& triangles = scatters.triangles[band];
  std::vector<algebra::Rows> members(sets.size());
  std::vector<double> rounding(sets.size());
  for (std::size_t set = 0; set < sets.size(); ++set) {
    for (const std::size_t window : sets[set]) {
      members[set].push_back(triangles.data(window));
      rounding[set] += scatters.rounding[band][window] / static_cast<double>(sets[set].size());
    }
  }
  BandCovariances covariances{algebra::row_means(members, triangles.columns())};
  const std::size_t contrasts = contrast_count(classes);
  std::vector<algebra::Rows> others(tasks.size());
  for (std::size_t task = 0; task < tasks.size(); ++task) {
    const std::size_t first = task / contrasts * classes, own = first + task % contrasts;
    tasks[task] = {.target = covariances.classes.data(own), .rounding = rounding[own]};
    for (std::size_t other = first; other < first + classes; ++other) {
      if (other == own) continue;
      others[task].push_back(covariances.classes.data(other));
      tasks[task].rounding += rounding[other] / static_cast<double>(classes - 1);
    }
  }
  if (classes > 2) covariances.rests = algebra::row_means(others, triangles.columns());
  for (std::size_t task = 0; task < tasks.size(); ++task)
    tasks[task].rest = classes > 2 ? covariances.rests.data(task) : others[task][0];
  return covariances;
}

}  // namespace

BankScatters::BankScatters(const WindowedTrials& source, const Bank& bank, StageTimes& times)
    : trials(source),
      windows(source.windows.starts.size()),
      rounding(bank.bands.size(), std::vector<double>(source.signals.size() * windows)) {
  const std::size_t channels = trials.channels.size(), count = trials.signals.size() * windows;
  while (triangles.size() < bank.bands.size())
    triangles.emplace_back(count, algebra::triangle_size(channels));
  parallel_for(count, [&](std::size_t window) {
    const auto timer = times.measure("scatter");
    const std::vector<Matrix> signals = bank.split(window_of(trials, window / windows, window % windows));
    for (std::size_t band = 0; band < signals.size(); ++band) {
      const Matrix samples = algebra::transposed(signals[band]);
      const std::span triangle = triangles[band].row(window);
      algebra::pack_triangle(algebra::symmetric_product(samples, samples), triangle.data());
      const double trace = algebra::triangle_trace(triangle.data(), channels), scale = 1 / trace;
      for (double& entry : triangle) entry *= scale;
      rounding[band][window] = std::isnormal(trace) ? trials.rounding[window / windows] *
                                                          static_cast<double>(samples.rows()) * scale
                                                    : std::numeric_limits<double>::infinity();
    }
  });
}

BankFeatures::BankFeatures(const BankScatters& scatters, const Partition& partition, std::size_t most_pairs,
                           double shrinkage, StageTimes& times)
    : scatters_(scatters),
      partition_(partition),
      contrasts_(contrast_count(partition.classes)),
      blocks_(scatters.triangles.size() * partition.folds * contrasts_),
      first_rows_(partition.trials.size()),
      powers_(scatters.triangles.size()) {
  std::vector<std::size_t> used;
  for (const std::size_t trial : used_trials(partition)) {
    first_rows_[trial] = used.size();
    for (std::size_t window = trial * scatters.windows; window < (trial + 1) * scatters.windows; ++window) {
      used.push_back(window);
      if (std::ranges::any_of(scatters.rounding,
                              [&](const auto& band) { return !std::isfinite(band[window]); }))
        throw kernels::Unsolvable(reason_of({FeatureFault::unusable_trial, trial}, scatters.trials));
    }
  }
  solve(most_pairs, shrinkage, times);
  parallel_for(powers_.size(), [&](std::size_t band) {
    const auto timer = times.measure("features");
    algebra::Rows windows, filters;
    for (const std::size_t window : used) windows.push_back(scatters.triangles[band].data(window));
    for (Block& block : std::span(blocks_).subspan(block_index(band, 0, 0), partition.folds * contrasts_)) {
      block.first_column = filters.size();
      for (const double* filter : algebra::rows_of(block.filters)) filters.push_back(filter);
    }
    powers_[band] = kernels::cpu::scatter_powers(windows, filters, scatters.trials.channels.size());
  });
}

void BankFeatures::solve(std::size_t most_pairs, double shrinkage, StageTimes& times) {
  std::vector<std::vector<std::size_t>> sets(partition_.folds * partition_.classes);
  for (std::size_t fold = 0; fold < partition_.folds; ++fold) {
    for (const std::size_t trial : FoldRows(partition_, fold, scatters_.windows).training) {
      for (std::size_t window = 0; window < scatters_.windows; ++window)
        sets[fold * partition_.classes + partition_.trials[trial].label].push_back(trial * scatters_.windows +
                                                                                   window);
    }
  }
  std::vector<CspTask> tasks(blocks_.size());
  std::vector<BandCovariances> covariances(powers_.size());
  parallel_for(covariances.size(), [&](std::size_t band) {
    const auto timer = times.measure("scatter");
    covariances[band] =
        pose_tasks(scatters_, band, sets, partition_.classes,
                   std::span(tasks).subspan(block_index(band, 0, 0), partition_.folds * contrasts_));
  });
  // Several batches at a time share the solver's memory.
  constexpr std::size_t share = 4 * kernels::cpu::csp_batch_size;
  parallel_for((tasks.size() + share - 1) / share, [&](std::size_t index) {
    const auto timer = times.measure("csp");
    std::size_t next = index * share;
    const auto own = std::span(tasks).subspan(next, std::min(share, tasks.size() - next));
    for (Matrix& filters :
         kernels::cpu::csp_batch(own, scatters_.trials.channels.size(), most_pairs, shrinkage)) {
      if (filters.rows() == 0)
        throw kernels::Unsolvable(reason_of({FeatureFault::rank_below_two}, scatters_.trials));
      blocks_[next++].filters = std::move(filters);
    }
  });
}

kernels::Problem BankFeatures::problem(std::size_t fold, const Settings& settings) const {
  struct Kept {
    const Matrix* powers;
    std::vector<std::size_t> columns;
  };
  std::vector<Kept> kept;
  std::vector<kernels::Origin> origins;
  for (std::size_t band = 0; band < powers_.size(); ++band) {
    for (std::size_t contrast = 0; contrast < contrasts_; ++contrast) {
      const Block& block = blocks_[block_index(band, fold, contrast)];
      kept.push_back({&powers_[band], outer_filters(block.filters.rows(), settings.count("pairs"))});
      auto partner = static_cast<int>(origins.size() + kept.back().columns.size());
      for (std::size_t& column : kept.back().columns) {
        column += block.first_column;
        origins.push_back(
            {.target = contrasts_ == 1 ? -1 : static_cast<int>(contrast), .partner = --partner});
      }
    }
  }
  const FoldRows rows(partition_, fold, scatters_.windows);
  kernels::Problem problem = rows.blank_problem(origins.size());
  problem.origins = std::move(origins);
  rows.for_each_trial(problem, [&](std::size_t trial, Matrix& features, std::size_t first_row) {
    for (std::size_t window = 0; window < rows.windows; ++window) {
      std::size_t feature = 0;
      for (const auto& [powers, columns] : kept) {
        if (!write_shares(powers->data(first_rows_[trial] + window), columns, features, feature,
                          first_row + window))
          throw kernels::Unsolvable(reason_of({FeatureFault::no_power}, scatters_.trials));
        feature += columns.size();
      }
    }
  });
  kernels::cpu::take_logarithms(problem.train);
  kernels::cpu::take_logarithms(problem.test);
  return problem;
}

kernels::Fitted BankFeatures::fitted(std::size_t fold, const Settings& settings) const {
  kernels::Fitted all{.parts = std::vector<kernels::Fitted>(powers_.size())};
  for (std::size_t band = 0; band < powers_.size(); ++band) {
    for (std::size_t contrast = 0; contrast < contrasts_; ++contrast) {
      const Matrix& most = blocks_[block_index(band, fold, contrast)].filters;
      const std::vector<std::size_t> rows = outer_filters(most.rows(), settings.count("pairs"));
      all.parts[band].parts.emplace_back().arrays["filters"] = algebra::select_rows(most, rows);
    }
  }
  return all;
}

}  // namespace eegsweep
