// What the host asks of a GPU: each stage of a sweep, for a batch of jobs at once. Data stays on the device
// between stages, behind handles that must not outlive it. No result depends on how jobs are batched.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "kernels/feature_fault.hpp"
#include "kernels/partition.hpp"
#include "kernels/points.hpp"
#include "kernels/problem.hpp"
#include "kernels/signal.hpp"

namespace eegsweep::kernels {

// Mixed precision uses 32-bit floats in the inner loops that tolerate them.
enum class Precision { full, mixed };

class DeviceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The device is still usable, and a smaller batch may fit.
class OutOfDeviceMemory : public DeviceError {
 public:
  using DeviceError::DeviceError;
};

class DeviceTrials {
 public:
  virtual ~DeviceTrials() = default;
  virtual std::vector<Matrix> download() const = 0;
};

// One subset and window scheme of one set of trials. It gives a problem for each of `pairs` and each fold,
// the fold running fastest. Neighbouring jobs that differ only in their partitions share their scatter.
struct CspJob {
  const DeviceTrials* trials = nullptr;
  std::vector<std::size_t> channels;
  Windows windows;
  std::vector<std::size_t> pairs;
  const Partition* partition = nullptr;
};

class DeviceProblems {
 public:
  virtual ~DeviceProblems() = default;
  virtual FeatureFault fault(std::size_t problem) const = 0;
  virtual std::vector<Problem> download(std::size_t first, std::size_t count) const = 0;
};

// One grid on consecutive problems without a fault: the folds of one partition.
struct GridJob {
  std::size_t first_problem = 0;
  const Partition* partition = nullptr;
  DeviceGrid grid;
  std::vector<TieRule> ties;
};

// One point's tested trials, pooled over the folds.
struct PointTally {
  std::string failure;  // where there is one, the rest is empty
  bool converged = true;
  double roc_auc = 0;
  std::vector<std::uint8_t> predictions;  // tie rule x trial; the number of classes for an abstention
  std::vector<std::uint32_t> confusion;   // tie rule x true class x prediction
};

class DeviceScores {
 public:
  virtual ~DeviceScores() = default;
  virtual void download(std::size_t job, std::size_t fold, ScoreSink& sink) const = 0;
};

// For one thread at a time. A stage may return while its work is still queued.
class Device {
 public:
  virtual ~Device() = default;

  // Zero-phase filtering and centring of trials of one shape, channels x samples.
  virtual std::unique_ptr<DeviceTrials> filter(std::span<const Matrix> trials,
                                               std::span<const Biquad> sections) = 0;
  // For the stages that the host has done.
  virtual std::unique_ptr<DeviceTrials> upload(std::span<const Matrix> trials) = 0;
  virtual std::unique_ptr<DeviceProblems> upload(std::span<const Problem> problems) = 0;
  // The problems of all jobs, in their order.
  virtual std::unique_ptr<DeviceProblems> csp_features(std::span<const CspJob> jobs) = 0;
  virtual std::unique_ptr<DeviceScores> classify(const DeviceProblems& problems,
                                                 std::span<const GridJob> jobs) = 0;
  // Job x point, for the jobs that gave `scores`.
  virtual std::vector<std::vector<PointTally>> vote(const DeviceScores& scores,
                                                    std::span<const GridJob> jobs) = 0;

  virtual void wait() = 0;
  virtual std::size_t free_bytes() const = 0;
  // `check` is called between launches, and may throw to abandon a stage.
  virtual void set_cancellation(std::function<void()> check) = 0;
};

struct DeviceInfo {
  int index = 0;
  std::string name;
  int major = 0, minor = 0;  // compute capability
  std::size_t total_bytes = 0;
  std::string unusable;  // why, or empty
};

struct DeviceOptions {
  Precision precision = Precision::full;
  std::size_t memory_bytes = SIZE_MAX;  // the most to take, if that much is free
};

// What the loadable CUDA module gives. Both throw DeviceError with the cause.
class DeviceModule {
 public:
  virtual ~DeviceModule() = default;
  virtual std::vector<DeviceInfo> devices() const = 0;
  virtual std::unique_ptr<Device> open(int index, const DeviceOptions& options) const = 0;
};

// The module's one entry point. Its number rises with each change to this file's types, so that a stale
// module is refused.
using DeviceModuleEntry = const DeviceModule* (*)();
inline constexpr const char* device_module_entry = "eegsweep_cuda_module_3";

}  // namespace eegsweep::kernels
