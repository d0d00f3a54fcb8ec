// A variant is the settings that agree in some parameters, and so share a piece of work. Where that work is
// unsolvable, only the variant's own settings fail.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "host/features/feature_kind.hpp"

namespace eegsweep {

using ParameterNames = std::vector<std::string>;

std::vector<std::vector<Settings>> variants_of(std::span<const Settings> wanted, const ParameterNames& names);

std::unique_ptr<FoldFeatures> fit_variants(
    std::span<const Settings> wanted, const ParameterNames& names,
    const std::function<std::unique_ptr<FoldFeatures>(std::span<const Settings>)>& fit);

// `prepare` must leave failures to its extractor's `fit`, which knows the trials that matter.
std::unique_ptr<Extractor> prepare_variants(
    const Extraction& job, const ParameterNames& names,
    const std::function<std::unique_ptr<Extractor>(const Extraction&)>& prepare);

FeatureCost cost_of_variants(std::span<const Settings> wanted, const ParameterNames& names,
                             const std::function<FeatureCost(std::span<const Settings>)>& cost);

}  // namespace eegsweep
