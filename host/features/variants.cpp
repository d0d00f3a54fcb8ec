#include "host/features/variants.hpp"

#include <algorithm>
#include <map>

#include "kernels/unsolvable.hpp"

namespace eegsweep {
namespace {

Values variant_key(const Settings& settings, const ParameterNames& names) {
  Values key;
  for (const std::string& name : names) key.push_back(settings[name]);
  return key;
}

struct VariedFeatures : FoldFeatures {
  struct Variant {
    std::unique_ptr<FoldFeatures> features;
    std::string failure;
  };

  kernels::Problem problem(std::size_t fold, const Settings& settings) const override {
    return features_of(settings).problem(fold, settings);
  }
  kernels::Fitted fitted(std::size_t fold, const Settings& settings) const override {
    return features_of(settings).fitted(fold, settings);
  }
  const FoldFeatures& features_of(const Settings& settings) const {
    const Variant& variant = variants.at(variant_key(settings, names));
    if (!variant.features) throw kernels::Unsolvable(variant.failure);
    return *variant.features;
  }

  ParameterNames names;
  std::map<Values, Variant> variants;
};

struct VariedExtractor : Extractor {
  std::unique_ptr<FoldFeatures> fit(const Partition& partition) const override {
    return fit_variants(wanted, names, [&](std::span<const Settings> own) {
      return extractors.at(variant_key(own[0], names))->fit(partition);
    });
  }

  std::span<const Settings> wanted;
  ParameterNames names;
  std::vector<std::vector<Settings>> variants;  // the extractors refer to these
  std::map<Values, std::unique_ptr<Extractor>> extractors;
};

}  // namespace

std::vector<std::vector<Settings>> variants_of(std::span<const Settings> wanted,
                                               const ParameterNames& names) {
  std::map<Values, std::vector<Settings>> by_key;
  for (const Settings& settings : wanted) by_key[variant_key(settings, names)].push_back(settings);
  std::vector<std::vector<Settings>> variants;
  for (auto& [key, own] : by_key) variants.push_back(std::move(own));
  return variants;
}

std::unique_ptr<FoldFeatures> fit_variants(
    std::span<const Settings> wanted, const ParameterNames& names,
    const std::function<std::unique_ptr<FoldFeatures>(std::span<const Settings>)>& fit) {
  const auto variants = variants_of(wanted, names);
  if (variants.size() == 1) return fit(wanted);
  auto all = std::make_unique<VariedFeatures>();
  all->names = names;
  for (const std::vector<Settings>& own : variants) {
    VariedFeatures::Variant& variant = all->variants[variant_key(own[0], names)];
    try {
      variant.features = fit(own);
    } catch (const kernels::Unsolvable& error) {
      variant.failure = error.what();
    }
  }
  return all;
}

std::unique_ptr<Extractor> prepare_variants(
    const Extraction& job, const ParameterNames& names,
    const std::function<std::unique_ptr<Extractor>(const Extraction&)>& prepare) {
  auto all = std::make_unique<VariedExtractor>();
  all->wanted = job.wanted;
  all->names = names;
  all->variants = variants_of(job.wanted, names);
  for (const std::vector<Settings>& own : all->variants)
    all->extractors[variant_key(own[0], names)] = prepare({job.trials, own, job.is_shared, job.times});
  return all;
}

FeatureCost cost_of_variants(std::span<const Settings> wanted, const ParameterNames& names,
                             const std::function<FeatureCost(std::span<const Settings>)>& cost) {
  FeatureCost total;
  for (const std::vector<Settings>& own : variants_of(wanted, names)) {
    const FeatureCost part = cost(own);
    total = {total.shared_seconds + part.shared_seconds, total.fit_seconds + part.fit_seconds,
             total.bytes + part.bytes};
  }
  return total;
}

}  // namespace eegsweep
