#pragma once

#include "host/features/feature_kind.hpp"

namespace eegsweep {

FeatureKind csp_kind();
FeatureKind spectrum_kind();
FeatureKind correlation_kind();
FeatureKind amplitude_kind();
FeatureKind wavelet_csp_kind();
FeatureKind tangent_kind();
FeatureKind fbcsp_kind();

}  // namespace eegsweep
