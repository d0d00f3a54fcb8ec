#include "host/features/feature_kind.hpp"

#include <algorithm>

#include "host/features/kinds.hpp"
#include "host/features/transforms.hpp"
#include "kernels/cpu/wavelet.hpp"

namespace eegsweep {
namespace {

constexpr std::size_t after_pairs = 2;

Parameters list_parameters() {
  const std::vector<std::string>& wavelets = kernels::cpu::wavelet_names();
  const auto db4 = static_cast<double>(std::ranges::find(wavelets, "db4") - wavelets.begin());
  // The choices of `estimator` are in the order of kernels::cpu::CovarianceEstimator.
  Parameters all = {{.name = "kind"},
                    {.name = "pairs", .fallback = 2, .bounds = {1, 256, true}},
                    {.name = "shrinkage", .bounds = {0, 1}},
                    {.name = "fft", .fallback = 256, .bounds = {8, 65536, true}},
                    {.name = "myop_threshold", .fallback = 1, .bounds = {0, 100}},
                    {.name = "wavelet", .fallback = db4, .choices = wavelets},
                    {.name = "level", .fallback = 3, .bounds = {1, 8, true}},
                    {.name = "estimator", .choices = {"oas", "ledoit-wolf", "sample"}},
                    {.name = "bank_width", .fallback = 4, .bounds = {0.5, 1000}}};
  for (const FeatureKind& kind : feature_kinds()) all[0].choices.push_back(kind.name);
  for (Parameter& parameter : std::span(all).subspan(1)) {
    parameter.applies = [name = parameter.name](const Settings& features) {
      return std::ranges::count(kind_of(features).parameters, name) != 0;
    };
  }
  for (const Parameter& parameter : transform_parameters()) all.push_back(parameter);
  return all;
}

}  // namespace

const std::vector<FeatureKind>& feature_kinds() {
  static const std::vector<FeatureKind> kinds = {csp_kind(),       spectrum_kind(),    correlation_kind(),
                                                 amplitude_kind(), wavelet_csp_kind(), tangent_kind(),
                                                 fbcsp_kind()};
  return kinds;
}

const Parameters& feature_parameters() {
  static const Parameters parameters = list_parameters();
  return parameters;
}

const FeatureKind& kind_of(const Settings& features) { return feature_kinds()[features.count("kind")]; }

std::string features_key(const Settings& features) {
  return features.text("kind") + ' ' + features.text("pairs") + features.changes(after_pairs);
}

bool is_plain_csp(const Settings& features) {
  return features.text("kind") == "csp" && features.changes(after_pairs).empty();
}

}  // namespace eegsweep
