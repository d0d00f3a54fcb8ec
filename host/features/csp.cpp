#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/features/csp_features.hpp"
#include "host/features/kinds.hpp"
#include "host/features/variants.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep {
namespace {

std::size_t count_shrinkages(std::span<const Settings> wanted) {
  return variants_of(wanted, {"shrinkage"}).size();
}

class CspExtractor : public Extractor {
 public:
  explicit CspExtractor(const Extraction& job) : job_(job) {
    if (job.is_shared || count_shrinkages(job.wanted) > 1) kept_ = trial_scatters(job.trials, job.times);
  }

  std::unique_ptr<FoldFeatures> fit(const Partition& partition) const override {
    return fit_variants(job_.wanted, {"shrinkage"}, [&](std::span<const Settings> own) {
      return std::make_unique<CspFeatures>(job_.trials, partition, most_pairs_of(own), job_.times, kept_,
                                           own[0]["shrinkage"]);
    });
  }

 private:
  Extraction job_;
  std::vector<Scatter> kept_;
};

std::size_t csp_width(const WindowShape& shape, const Settings& settings) {
  return std::min(2 * settings.count("pairs"), shape.channels) * contrast_count(shape.classes);
}

FeatureCost csp_cost(const BranchShape& shape, std::span<const Settings> wanted) {
  const auto channels = static_cast<double>(shape.window.channels),
             classes = static_cast<double>(shape.window.classes),
             features = static_cast<double>(csp_width(
                 shape.window, wanted[0].with("pairs", static_cast<double>(most_pairs_of(wanted)))));
  const auto shrinkages = static_cast<double>(count_shrinkages(wanted));
  const double samples = std::min(static_cast<double>(shape.window.sampling.samples),
                                  shape.windows * static_cast<double>(shape.window.samples));
  const double powers = shrinkages * shape.folds * features * (shape.training_trials + shape.test_trials);
  const double solves = shrinkages * shape.folds * (classes == 2 ? 1 : classes);
  const double matrices =
      (shape.groups + 2) * classes + 40 + (shape.is_shared || shrinkages > 1 ? shape.trials : 0);
  return {4e-11 * shape.trials * samples * channels * channels,
          powers * (8e-11 * samples * channels + 1e-8 * shape.windows) +
              solves * (1e-5 + 4e-10 * channels * channels * channels),
          8 * matrices * channels * (channels + 8) +
              8 * shrinkages * shape.folds * features * shape.trials * (shape.windows + 8)};
}

void append_log_shares(const kernels::Matrix& filters, const kernels::Matrix& window,
                       std::vector<double>& features) {
  std::vector<double> powers;
  for (std::size_t filter = 0; filter < filters.rows(); ++filter) {
    std::vector<double> source(window.columns());
    for (std::size_t channel = 0; channel < window.rows(); ++channel) {
      for (std::size_t sample = 0; sample < source.size(); ++sample)
        source[sample] += filters(filter, channel) * window(channel, sample);
    }
    powers.push_back(std::inner_product(source.begin(), source.end(), source.begin(), 0.0));
  }
  const double total = std::accumulate(powers.begin(), powers.end(), 0.0);
  for (const double power : powers) {
    if (!(power / total > 0)) throw kernels::Unsolvable("a window has no power through a CSP filter");
    features.push_back(std::log(power / total));
  }
}

FeatureMap load_csp(const kernels::Fitted& fitted, const WindowShape& shape, const Settings& settings) {
  if (fitted.parts.size() != contrast_count(shape.classes))
    throw kernels::Misfitted("the blocks of CSP filters do not match the classes");
  std::vector<kernels::Matrix> blocks;
  for (const kernels::Fitted& part : fitted.parts) {
    const std::size_t count =
        blocks.emplace_back(part.array("filters", kernels::Fitted::any, shape.channels)).rows();
    if (count == 0 || count % 2 != 0 || count > 2 * settings.count("pairs"))
      throw kernels::Misfitted("the array `filters` does not match `pairs`");
  }
  return [blocks](const kernels::Matrix& window) {
    std::vector<double> features;
    for (const kernels::Matrix& filters : blocks) append_log_shares(filters, window, features);
    return features;
  };
}

std::vector<std::string> csp_names(const kernels::Fitted& fitted, const WindowShape& shape,
                                   const Settings& /*settings*/, const Naming& naming) {
  std::vector<std::string> names;
  for (std::size_t block = 0; block < fitted.parts.size(); ++block) {
    for (std::size_t filter = 1; filter <= fitted.parts[block].array("filters").rows(); ++filter)
      names.push_back(fmt::format("{}CSP {}", shape.classes == 2 ? "" : naming.classes[block] + ' ', filter));
  }
  return names;
}

}  // namespace

FeatureKind csp_kind() {
  return {.name = "csp",
          .parameters = {"pairs", "shrinkage"},
          .prepare = [](const Extraction& job) -> std::unique_ptr<Extractor> {
            return std::make_unique<CspExtractor>(job);
          },
          .width = csp_width,
          .cost = csp_cost,
          .load = load_csp,
          .names = csp_names};
}

}  // namespace eegsweep
