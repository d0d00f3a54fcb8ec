#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace eegsweep {

// What "best" is measured by.
enum class Metric : std::uint8_t { accuracy, balanced_accuracy, kappa, roc_auc };

// As sweep files and columns spell them.
inline const std::vector<std::string> metric_names = {"accuracy", "balanced_accuracy", "kappa", "roc_auc"};

inline const std::string& name_of(Metric metric) { return metric_names[static_cast<std::size_t>(metric)]; }

}  // namespace eegsweep
