// Single stages on a device, for work whose other stages are the CPU's.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "host/fusion/stack.hpp"
#include "kernels/device.hpp"

namespace eegsweep {

// Whether a device has a kernel that suits the problems.
bool suits_device(const ClassifierKind& kind, std::span<const kernels::Problem> problems);

// Threads may share it, and then take turns.
class DeviceStages {
 public:
  DeviceStages(kernels::Device& device, const kernels::DeviceTrials& trials)
      : device_(device), trials_(trials) {}

  // In place of the kind's own. CSP without shrinkage is fitted on the device, and all else on the CPU.
  std::unique_ptr<Extractor> prepare(const Extraction& extraction);

  // As `stacker_inputs`, with the windows' classifiers on the device.
  std::vector<StackerInput> stack(const StackFold& fold, const ClassifierKind& kind,
                                  std::span<const Point> points, const std::function<void()>& check);

  void in_turn(const std::function<void(kernels::Device&)>& work);

 private:
  kernels::Device& device_;
  const kernels::DeviceTrials& trials_;
  std::mutex turn_;
};

}  // namespace eegsweep
