#include "host/features/bank.hpp"

#include <fmt/format.h>

#include "host/features/bank_features.hpp"
#include "host/features/csp_features.hpp"
#include "host/features/kinds.hpp"
#include "kernels/cpu/algebra/triangle.hpp"

namespace eegsweep {
namespace {

class BankExtractor : public Extractor {
 public:
  BankExtractor(const Extraction& job, const Bank& bank)
      : job_(job), scatters_(job.trials, bank, job.times) {}

  std::unique_ptr<FoldFeatures> fit(const Partition& partition) const override {
    return fit_variants(job_.wanted, {"shrinkage"}, [&](std::span<const Settings> own) {
      return std::make_unique<BankFeatures>(scatters_, partition, most_pairs_of(own), own[0]["shrinkage"],
                                            job_.times);
    });
  }

 private:
  Extraction job_;
  BankScatters scatters_;
};

}  // namespace

std::unique_ptr<Extractor> prepare_bank(const BankRecipe& recipe, const Extraction& job) {
  const WindowShape shape{job.trials.sampling, job.trials.channels.size(), job.trials.windows.size};
  return prepare_variants(job, recipe.parameters, [&](const Extraction& own) {
    return std::make_unique<BankExtractor>(own, recipe.bank(shape, own.wanted[0]));
  });
}

std::size_t bank_feature_count(const Bank& bank, const WindowShape& shape, const Settings& settings) {
  return bank.bands.size() * csp_kind().width(shape, settings);
}

FeatureCost bank_cost(const BankRecipe& recipe, const BranchShape& shape, std::span<const Settings> wanted) {
  const auto channels = static_cast<double>(shape.window.channels),
             classes = static_cast<double>(shape.window.classes),
             contrasts = static_cast<double>(contrast_count(shape.window.classes)),
             entries = static_cast<double>(
                 kernels::padded(kernels::cpu::algebra::triangle_size(shape.window.channels)));
  const double windows = shape.trials * shape.windows,
               rows = (shape.training_trials + shape.test_trials) * shape.windows;
  return cost_of_variants(wanted, recipe.parameters, [&](std::span<const Settings> own) {
    const Bank bank = recipe.bank(shape.window, own[0]);
    const auto bands = static_cast<double>(bank.bands.size());
    const double fits = bands * shape.folds * static_cast<double>(variants_of(own, {"shrinkage"}).size());
    const double filters = contrasts * std::min(channels, 2 * static_cast<double>(most_pairs_of(own)));
    const double solve = 3e-6 + entries * (8e-9 + 2e-10 * channels);
    return FeatureCost{bands * windows * (channels * bank.seconds + entries * (1e-9 + 8e-11 * bank.samples)),
                       fits * (contrasts * solve + rows * (1e-10 * entries * (filters + 2) + 1e-8 * filters)),
                       8 * (bands * windows * entries +
                            fits * (filters * (rows + entries) + (classes + contrasts) * entries))};
  });
}

FeatureMap load_bank(const BankRecipe& recipe, const kernels::Fitted& fitted, const WindowShape& shape,
                     const Settings& settings) {
  const std::string objection = recipe.objection != nullptr ? recipe.objection(shape, settings) : "";
  if (!objection.empty()) throw kernels::Misfitted(objection);
  const Bank bank = recipe.bank(shape, settings);
  if (fitted.parts.size() != bank.bands.size())
    throw kernels::Misfitted("the CSP filters do not match the bands");
  std::vector<FeatureMap> maps;
  for (const kernels::Fitted& part : fitted.parts) maps.push_back(csp_kind().load(part, shape, settings));
  return [maps, split = bank.split](const kernels::Matrix& window) {
    const std::vector<kernels::Matrix> signals = split(window);
    std::vector<double> features;
    for (std::size_t band = 0; band < maps.size(); ++band) {
      for (const double feature : maps[band](signals[band])) features.push_back(feature);
    }
    return features;
  };
}

std::vector<std::string> bank_names(const Bank& bank, const kernels::Fitted& fitted, const WindowShape& shape,
                                    const Settings& settings, const Naming& naming) {
  std::vector<std::string> names;
  for (std::size_t band = 0; band < bank.bands.size(); ++band) {
    for (const std::string& name : csp_kind().names(fitted.parts.at(band), shape, settings, naming))
      names.push_back(
          fmt::format("{:.4g}–{:.4g} Hz {}", bank.bands[band].first, bank.bands[band].second, name));
  }
  return names;
}

}  // namespace eegsweep
