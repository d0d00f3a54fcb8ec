// Features that learn nothing, and that describe each channel in the same terms.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "host/features/variants.hpp"

namespace eegsweep {

struct ChannelFeatures {
  std::vector<std::string> terms;
  // A window to channels x terms, which need not be finite. Threads may share it.
  std::function<kernels::Matrix(const kernels::Matrix&)> describe;
};

using ChannelRecipe = ChannelFeatures (*)(const WindowShape&, const Settings&);

std::unique_ptr<Extractor> prepare_channel_features(const Extraction& job, const ParameterNames& parameters,
                                                    ChannelRecipe recipe);
FeatureMap channel_feature_map(const ChannelFeatures& features);
std::vector<std::string> channel_feature_names(const std::vector<std::string>& terms, const Naming& naming);
// `seconds` is what one channel of one window takes.
FeatureCost channel_feature_cost(const BranchShape& shape, std::size_t terms, double seconds);

}  // namespace eegsweep
