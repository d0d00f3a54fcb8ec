#include <algorithm>
#include <cmath>

#include "host/features/channel_features.hpp"
#include "host/features/correlation_block.hpp"
#include "host/features/fold_rows.hpp"
#include "host/features/kinds.hpp"
#include "host/support/threads.hpp"
#include "kernels/cpu/algebra/products.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep {
namespace {

using kernels::Matrix;
using kernels::cpu::Correlator;
using kernels::cpu::fourier_signals;

// The spectra of windows are not kept: they would take more memory than the recordings, and one serves all
// the folds of a partition anyway.
class CorrelationExtractor : public Extractor {
 public:
  explicit CorrelationExtractor(const Extraction& job)
      : trials_(job.trials),
        times_(job.times),
        windows_(trials_.windows.starts.size()),
        correlator_(trials_.windows.size),
        failures_(trials_.signals.size()) {
    parallel_for(failures_.size(), [&](std::size_t trial) {
      for (std::size_t channel = trials_.channels.size(); channel-- > 0;) {
        if (!is_in_range(trials_.signals[trial].row(trials_.channels[channel])))
          failures_[trial] = why_not_finite(trials_, trial, channel);
      }
    });
  }

  std::unique_ptr<FoldFeatures> fit(const Partition& partition) const override {
    const std::vector<std::size_t> used = used_trials(partition), counts = partition.training_counts();
    for (const std::size_t trial : used) {
      if (!failures_[trial].empty()) throw kernels::Unsolvable(failures_[trial]);
    }
    if (std::ranges::min(counts) < 2)
      throw kernels::Unsolvable("correlation features need at least 2 training trials of each class");
    auto folds = std::make_unique<FinishedFolds>(partition.folds);
    for (std::size_t fold = 0; fold < partition.folds; ++fold) {
      const std::size_t features = trials_.channels.size() * partition.classes * statistic_count;
      kernels::Problem& problem = folds->problems[fold] =
          FoldRows(partition, fold, windows_).blank_problem(features);
      for (std::size_t feature = 0; feature < features; ++feature) {
        const auto group = static_cast<int>(feature / statistic_count);
        problem.origins.push_back({.channel = group / problem.classes, .target = group % problem.classes});
      }
      folds->learned[fold].parts.assign(
          partition.classes, {{{"reference", Matrix(trials_.channels.size(), trials_.windows.size)}}});
    }
    parallel_for((trials_.channels.size() + fourier_signals - 1) / fourier_signals, [&](std::size_t block) {
      const auto timer = times_.measure("features");
      average_windows(partition, counts, block * fourier_signals, folds->learned);
      correlate(partition, counts, block * fourier_signals, *folds);
    });
    return folds;
  }

 private:
  std::size_t block_size(std::size_t first) const {
    return std::min(fourier_signals, trials_.channels.size() - first);
  }
  const double* samples_of(std::size_t trial, std::size_t channel, std::size_t window) const {
    return trials_.signals[trial].data(trials_.channels[channel]) + trials_.windows.starts[window];
  }

  void write_mean_window(std::size_t trial, std::size_t channel, std::span<double> mean) const {
    const double share = 1 / static_cast<double>(windows_);
    std::ranges::fill(mean, 0);
    for (std::size_t window = 0; window < windows_; ++window) {
      const double* samples = samples_of(trial, channel, window);
      for (std::size_t time = 0; time < mean.size(); ++time) mean[time] += share * samples[time];
    }
  }

  // `counts` is fold x class.
  void average_windows(const Partition& partition, std::span<const std::size_t> counts, std::size_t first,
                       std::span<kernels::Fitted> learned) const {
    std::vector<kernels::cpu::algebra::Rows> sets(counts.size());
    Matrix means(partition.trials.size(), trials_.windows.size);  // of each trial's windows, in one channel
    for (std::size_t fold = 0; fold < partition.folds; ++fold) {
      for (const std::size_t trial : FoldRows(partition, fold, windows_).training)
        sets[fold * partition.classes + partition.trials[trial].label].push_back(means.data(trial));
    }
    for (std::size_t channel = first; channel < first + block_size(first); ++channel) {
      for (std::size_t trial = 0; trial < means.rows(); ++trial)
        write_mean_window(trial, channel, means.row(trial));
      const Matrix references = kernels::cpu::algebra::row_means(sets, means.columns());
      for (std::size_t set = 0; set < sets.size(); ++set) {
        kernels::Fitted& part = learned[set / partition.classes].parts[set % partition.classes];
        std::ranges::copy(references.row(set), part.arrays.at("reference").data(channel));
      }
    }
  }

  void correlate(const Partition& partition, std::span<const std::size_t> counts, std::size_t first,
                 FinishedFolds& folds) const {
    CorrelationBlock block(correlator_, first, trials_.channels.size(), partition.classes);
    std::vector<std::vector<Matrix>> references;
    for (const kernels::Fitted& fitted : folds.learned) references.push_back(block.reference_spectra(fitted));
    std::vector<std::size_t> training_rows(partition.folds), test_rows(partition.folds);
    for (const std::size_t trial : used_trials(partition)) {
      const std::vector<Matrix> spectra = window_spectra(trial, first);
      const std::size_t label = partition.trials[trial].label;
      for (std::size_t fold = 0; fold < partition.folds; ++fold) {
        kernels::Problem& problem = folds.problems[fold];
        const double part = 1 / static_cast<double>(counts[fold * partition.classes + label]);
        const kernels::cpu::Omission own{&spectra.back(), label, part};
        for (const Matrix& spectrum : std::span(spectra).first(windows_)) {
          if (partition.trains(fold, trial)) {
            block.write(spectrum, references[fold], own, problem.train, training_rows[fold]++);
          } else if (partition.trials[trial].fold == fold) {
            block.write(spectrum, references[fold], {}, problem.test, test_rows[fold]++);
          }
        }
      }
    }
  }

  // The last is the mean of the trial's windows.
  std::vector<Matrix> window_spectra(std::size_t trial, std::size_t first) const {
    std::vector<Matrix> spectra;
    std::vector<const double*> signals(block_size(first));
    for (std::size_t window = 0; window < windows_; ++window) {
      for (std::size_t index = 0; index < signals.size(); ++index)
        signals[index] = samples_of(trial, first + index, window);
      spectra.push_back(correlator_.spectrum(signals));
    }
    if (windows_ == 1) return spectra;
    // Taken over time, so that its sum is exactly 0 where the windows tile a centred trial.
    Matrix means(signals.size(), trials_.windows.size);
    for (std::size_t index = 0; index < signals.size(); ++index)
      write_mean_window(trial, first + index, means.row(index));
    spectra.push_back(correlator_.spectrum(kernels::cpu::algebra::rows_of(means)));
    return spectra;
  }

  const WindowedTrials& trials_;
  StageTimes& times_;
  std::size_t windows_;
  Correlator correlator_;
  std::vector<std::string> failures_;
};

std::size_t correlation_width(const WindowShape& shape, const Settings& /*settings*/) {
  return shape.channels * shape.classes * statistic_count;
}

FeatureCost correlation_cost(const BranchShape& shape, std::span<const Settings> wanted) {
  const auto signals = static_cast<double>(kernels::padded(shape.window.channels)),
             samples = static_cast<double>(shape.window.samples),
             classes = static_cast<double>(shape.window.classes),
             features = static_cast<double>(correlation_width(shape.window, wanted[0]));
  const double rows = (shape.training_trials + shape.test_trials) * shape.windows,
               pairs = std::ceil(classes / 2);
  return {1e-9 * shape.trials * signals * samples,
          5e-9 * signals * (samples + 16) * (2 * rows + shape.folds * pairs * (rows + 2)),
          8 * shape.folds * (features * (rows + 16) + 5 * signals * classes * samples) +
              40 * signals * samples * (shape.windows + 4)};
}

FeatureMap load_correlation(const kernels::Fitted& fitted, const WindowShape& shape,
                            const Settings& settings) {
  if (fitted.parts.size() != shape.classes)
    throw kernels::Misfitted("the references do not match the classes");
  for (const kernels::Fitted& part : fitted.parts) part.array("reference", shape.channels, shape.samples);
  const Correlator correlator(shape.samples);
  std::vector<std::vector<Matrix>> references;
  for (std::size_t first = 0; first < shape.channels; first += fourier_signals)
    references.push_back(
        CorrelationBlock(correlator, first, shape.channels, shape.classes).reference_spectra(fitted));
  return [=, width = correlation_width(shape, settings)](const Matrix& window) {
    Matrix column(width, 1);
    for (std::size_t first = 0; first < shape.channels; first += fourier_signals) {
      CorrelationBlock block(correlator, first, shape.channels, shape.classes);
      block.write(block.spectrum(window), references[first / fourier_signals], {}, column, 0);
    }
    const Matrix row = kernels::cpu::algebra::transposed(column);
    return finite_features({row.data(), row.data() + width});
  };
}

std::vector<std::string> correlation_names(const kernels::Fitted& /*fitted*/, const WindowShape& /*shape*/,
                                           const Settings& /*settings*/, const Naming& naming) {
  std::vector<std::string> terms;
  for (const std::string& label : naming.classes) {
    for (const char* statistic : kernels::cpu::correlogram_statistics)
      terms.push_back(label + ' ' + statistic);
  }
  return channel_feature_names(terms, naming);
}

}  // namespace

FeatureKind correlation_kind() {
  return {.name = "correlation",
          .prepare = [](const Extraction& job) -> std::unique_ptr<Extractor> {
            return std::make_unique<CorrelationExtractor>(job);
          },
          .width = correlation_width,
          .cost = correlation_cost,
          .load = load_correlation,
          .names = correlation_names};
}

}  // namespace eegsweep
