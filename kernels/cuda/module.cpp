#include "kernels/cuda/module.hpp"

#include <string>

#include "kernels/cuda/csp_features.hpp"
#include "kernels/cuda/filter.hpp"
#include "kernels/cuda/runtime/check.hpp"
#include "kernels/cuda/trials.hpp"
#include "kernels/cuda/vote.hpp"

namespace eegsweep::kernels::cuda {
namespace {

class CudaDevice : public Device {
 public:
  CudaDevice(int index, const DeviceOptions& options) : context_(index, options) {}

  std::unique_ptr<DeviceTrials> filter(std::span<const Matrix> trials,
                                       std::span<const Biquad> sections) override {
    return filter_and_centre(selected(), trials, sections);
  }
  std::unique_ptr<DeviceTrials> upload(std::span<const Matrix> trials) override {
    return std::make_unique<Trials>(selected(), trials);
  }
  std::unique_ptr<DeviceProblems> upload(std::span<const Problem> problems) override {
    return std::make_unique<Problems>(selected(), problems);
  }
  std::unique_ptr<DeviceProblems> csp_features(std::span<const CspJob> jobs) override {
    return cuda::csp_features(selected(), jobs);
  }
  std::unique_ptr<DeviceScores> classify(const DeviceProblems& problems,
                                         std::span<const GridJob> jobs) override {
    return std::make_unique<Scores>(selected(), dynamic_cast<const Problems&>(problems), jobs);
  }
  std::vector<std::vector<PointTally>> vote(const DeviceScores& scores,
                                            std::span<const GridJob> jobs) override {
    return cuda::vote(selected(), dynamic_cast<const Scores&>(scores), jobs);
  }

  void wait() override { selected().wait(); }
  std::size_t free_bytes() const override { return context_.free_bytes(); }
  void set_cancellation(std::function<void()> check) override { context_.set_cancellation(std::move(check)); }

 private:
  Context& selected() {
    context_.select();
    return context_;
  }

  Context context_;
};

std::string version_text(int version) {
  return std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

int device_count() {
  int count = 0;  // left unwritten on failure
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorNoDevice) return 0;
  if (status == cudaErrorInsufficientDriver) {
    int driver = 0;
    cudaDriverGetVersion(&driver);
    throw DeviceError(driver == 0 ? "no NVIDIA driver is installed"
                                  : "the NVIDIA driver supports CUDA " + version_text(driver) +
                                        ", and this build needs " + version_text(CUDART_VERSION));
  }
  check(status, "cudaGetDeviceCount");
  return count;
}

DeviceInfo describe(int index) {
  cudaDeviceProp properties{};
  check(cudaGetDeviceProperties(&properties, index), "cudaGetDeviceProperties");
  DeviceInfo info{index, properties.name, properties.major, properties.minor, properties.totalGlobalMem};
  int has_pools = 0;
  check(cudaDeviceGetAttribute(&has_pools, cudaDevAttrMemoryPoolsSupported, index), "cudaDeviceGetAttribute");
  if (info.major * 10 + info.minor < 75) {
    info.unusable = "its compute capability is below 7.5";
  } else if (has_pools == 0) {
    info.unusable = "its driver has no stream-ordered memory pools";
  }
  return info;
}

class CudaModule : public DeviceModule {
 public:
  std::vector<DeviceInfo> devices() const override {
    std::vector<DeviceInfo> all(device_count());
    for (std::size_t index = 0; index < all.size(); ++index) all[index] = describe(static_cast<int>(index));
    return all;
  }
  std::unique_ptr<Device> open(int index, const DeviceOptions& options) const override {
    return std::make_unique<CudaDevice>(index, options);
  }
};

}  // namespace

const DeviceModule* eegsweep_cuda_module_3() {
  static const CudaModule module;
  return &module;
}

}  // namespace eegsweep::kernels::cuda
