// Filtered trials on the device. The trial runs fastest, so a warp that takes neighbouring trials reads
// neighbouring values, whichever channels and samples it wants.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernels/cuda/runtime/context.hpp"

namespace eegsweep::kernels::cuda {

struct TrialsView {
  DeviceSpan<double> values;  // sample x channel x trial
  std::size_t samples = 0, channels = 0, trials = 0;

  __device__ double& at(std::size_t sample, std::size_t channel, std::size_t trial) const {
    return values[(sample * channels + channel) * trials + trial];
  }
};

class Trials : public DeviceTrials {
 public:
  // The values are left for a kernel to write.
  Trials(Context& context, std::size_t samples, std::size_t channels, std::size_t trials);
  // At least one, and of one shape.
  Trials(Context& context, std::span<const Matrix> trials);

  const TrialsView& view() const { return view_; }
  std::vector<Matrix> download() const override;

 private:
  Context* context_;
  DeviceArray<double> values_;
  TrialsView view_;
};

}  // namespace eegsweep::kernels::cuda
