#pragma once

#include <cstddef>

#include "kernels/fitted.hpp"

namespace eegsweep {

// A feature as XGBoost takes it.
float xgboost_value(double feature);

// `bytes` is XGBoost's JSON model.
kernels::Scorer load_xgboost(const kernels::Fitted& fitted, std::size_t features, std::size_t classes);

}  // namespace eegsweep
