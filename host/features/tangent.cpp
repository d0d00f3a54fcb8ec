#include <algorithm>
#include <cmath>

#include "host/features/fold_rows.hpp"
#include "host/features/kinds.hpp"
#include "host/features/variants.hpp"
#include "host/support/threads.hpp"
#include "kernels/cpu/algebra/products.hpp"
#include "kernels/cpu/algebra/triangle.hpp"
#include "kernels/cpu/riemann.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep {
namespace {

using kernels::Matrix;
using kernels::cpu::Invertible;
using kernels::cpu::algebra::transposed;
using kernels::cpu::algebra::triangle_size;

// Throws kernels::Unsolvable with what is wrong with the window, to follow a name for it.
Invertible window_covariance(const Matrix& window, const Settings& settings) {
  if (!is_in_range({window.data(), window.rows() * window.stride()}))
    throw kernels::Unsolvable("has samples that are huge or not finite");
  Matrix covariance = kernels::cpu::estimate_covariance(
      window, static_cast<kernels::cpu::CovarianceEstimator>(settings.count("estimator")));
  if (kernels::cpu::algebra::inner_product(covariance, covariance) == 0) throw kernels::Unsolvable("is flat");
  auto invertible = kernels::cpu::with_inverse(std::move(covariance));
  if (!invertible) throw kernels::Unsolvable("has a singular covariance. Use estimator = \"oas\"");
  return std::move(*invertible);
}

class TangentExtractor : public Extractor {
 public:
  explicit TangentExtractor(const Extraction& job)
      : times_(job.times),
        windows_(job.trials.windows.starts.size()),
        covariances_(job.trials.signals.size()),
        failures_(covariances_.size()) {
    parallel_for(covariances_.size(), [&](std::size_t trial) {
      const auto timer = times_.measure("scatter");
      try {
        for (std::size_t window = 0; window < windows_; ++window)
          covariances_[trial].push_back(
              window_covariance(window_of(job.trials, trial, window), job.wanted[0]));
      } catch (const kernels::Unsolvable& error) {
        failures_[trial] = job.trials.describe(trial) + ' ' + error.what();
      }
    });
  }

  std::unique_ptr<FoldFeatures> fit(const Partition& partition) const override {
    auto folds = std::make_unique<FinishedFolds>(partition.folds);
    parallel_for(partition.folds, [&](std::size_t fold) {
      const auto timer = times_.measure("features");
      const FoldRows rows(partition, fold, windows_);
      const auto training = covariances_of(rows.training), tested = covariances_of(rows.tested);
      kernels::cpu::TangentSpace space = kernels::cpu::tangent_space(training);
      Matrix vectors(tested.size(), space.vectors.columns());
      for (std::size_t row = 0; row < tested.size(); ++row)
        kernels::cpu::write_tangent_vector(space.whitener, tested[row]->matrix, vectors.data(row));
      kernels::Problem& problem = folds->problems[fold] = rows.blank_problem(0);
      problem.train = transposed(space.vectors);
      problem.test = transposed(vectors);
      folds->learned[fold].arrays["whitener"] = std::move(space.whitener);
    });
    return folds;
  }

 private:
  std::vector<const Invertible*> covariances_of(std::span<const std::size_t> trials) const {
    std::vector<const Invertible*> all;
    for (const std::size_t trial : trials) {
      if (!failures_[trial].empty()) throw kernels::Unsolvable(failures_[trial]);
      for (const Invertible& covariance : covariances_[trial]) all.push_back(&covariance);
    }
    return all;
  }

  StageTimes& times_;
  std::size_t windows_;
  std::vector<std::vector<Invertible>> covariances_;  // for each trial and window
  std::vector<std::string> failures_;
};

FeatureCost tangent_cost(const BranchShape& shape, std::span<const Settings> wanted) {
  const auto channels = static_cast<double>(shape.window.channels),
             samples = static_cast<double>(shape.window.samples);
  const double entries = channels * (channels + 8),
               decomposition = 1e-6 + entries * (1.5e-8 + 4e-10 * channels);
  const double windows = shape.trials * shape.windows, training = shape.training_trials * shape.windows,
               tested = shape.test_trials * shape.windows;
  // Two passes and their Newton steps; a fold in hand holds four matrices for each training window.
  return cost_of_variants(wanted, {"estimator"}, [&](std::span<const Settings>) {
    return FeatureCost{windows * (decomposition + samples * (4e-9 * channels + 4e-11 * entries)),
                       shape.folds * decomposition * (2.5 * training + tested + 8),
                       8 * entries * (2 * windows + shape.folds * (4 * training + tested / 2 + 16))};
  });
}

FeatureMap load_tangent(const kernels::Fitted& fitted, const WindowShape& shape, const Settings& settings) {
  return
      [settings, whitener = fitted.array("whitener", shape.channels, shape.channels)](const Matrix& window) {
        Invertible covariance;
        try {
          covariance = window_covariance(window, settings);
        } catch (const kernels::Unsolvable& error) {
          throw kernels::Unsolvable(std::string("a window ") + error.what());
        }
        std::vector<double> features(triangle_size(whitener.rows()));
        kernels::cpu::write_tangent_vector(whitener, covariance.matrix, features.data());
        return features;
      };
}

std::vector<std::string> tangent_names(const kernels::Fitted& /*fitted*/, const WindowShape& /*shape*/,
                                       const Settings& /*settings*/, const Naming& naming) {
  std::vector<std::string> names;
  for (std::size_t row = 0; row < naming.channels.size(); ++row) {
    for (const std::string& other : naming.channels.subspan(row))
      names.push_back(naming.channels[row] + " × " + other);
  }
  return names;
}

}  // namespace

FeatureKind tangent_kind() {
  return {.name = "tangent",
          .parameters = {"estimator"},
          .prepare =
              [](const Extraction& job) {
                return prepare_variants(job, {"estimator"}, [](const Extraction& own) {
                  return std::make_unique<TangentExtractor>(own);
                });
              },
          .width = [](const WindowShape& shape, const Settings&) { return triangle_size(shape.channels); },
          .cost = tangent_cost,
          .load = load_tangent,
          .names = tangent_names};
}

}  // namespace eegsweep
