// A branch's signals, as the features see them.
#pragma once

#include <span>

#include "host/features/feature_kind.hpp"
#include "host/plan/keys.hpp"

namespace eegsweep {

// `signals` are the subject's prepared trials.
WindowedTrials windowed_trials(const Sweep& sweep, const Subject& subject, const Branch& branch,
                               std::span<const kernels::Matrix> signals);
// Of the branch's source.
WindowedTrials windowed_trials(const Study& study, const Branch& branch,
                               std::span<const kernels::Matrix> signals);

kernels::Windows windows_of(const Study& study, const Branch& branch);
WindowShape window_shape(const Study& study, const Branch& branch);

}  // namespace eegsweep
