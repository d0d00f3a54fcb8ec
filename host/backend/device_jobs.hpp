// Between the host's terms and a device's.
#pragma once

#include <span>
#include <vector>

#include "host/plan/keys.hpp"
#include "host/store/table.hpp"
#include "kernels/device.hpp"

namespace eegsweep {

// Which of the sweep's features a device can make. A job's pairs are theirs.
std::vector<std::size_t> device_features(const Sweep& sweep);

// Its problems go by the sweep's `pairs`, then by fold.
kernels::CspJob csp_job(const Study& study, const Branch& branch, const kernels::DeviceTrials& trials,
                        const kernels::Partition& partition);

// One result for each tie rule.
std::vector<Result> results_of(const kernels::PointTally& tally, const kernels::GridJob& job);

}  // namespace eegsweep
