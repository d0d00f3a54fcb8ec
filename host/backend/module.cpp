#include "host/backend/module.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <filesystem>

#include "host/support/own_folder.hpp"

namespace eegsweep {

const kernels::DeviceModule& load_cuda_module(const ModuleFiles& files) {
  std::error_code error;
  // In a build folder it lies beside the program; installed, in a folder beside the library.
  std::filesystem::path path = own_folder() / files.module;
  if (!std::filesystem::exists(path, error)) path = own_folder() / "eegsweep" / files.module;
  if (!std::filesystem::exists(path, error)) {
    throw kernels::DeviceError(
        fmt::format("this build has no CUDA back end ({} was not built or not installed)", files.module));
  }
  // Asking for the driver first spares a machine without one the loading of cuBLAS and cuSOLVER.
  if (!files.driver.empty() && dlopen(files.driver.c_str(), RTLD_LAZY) == nullptr) {
    throw kernels::DeviceError(fmt::format("no NVIDIA driver is installed ({})", dlerror()));
  }
  void* module = dlopen(path.c_str(), RTLD_NOW);
  if (module == nullptr)
    throw kernels::DeviceError(fmt::format("the CUDA back end cannot be loaded ({})", dlerror()));
  void* entry = dlsym(module, kernels::device_module_entry);
  if (entry == nullptr) {
    throw kernels::DeviceError(fmt::format("{} is from another version of eegsweep", path.string()));
  }
  return *reinterpret_cast<kernels::DeviceModuleEntry>(entry)();
}

}  // namespace eegsweep
