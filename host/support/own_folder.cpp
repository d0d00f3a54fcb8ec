#include "host/support/own_folder.hpp"

#include <dlfcn.h>
#include <link.h>

namespace eegsweep {
namespace {

std::filesystem::path find_own_folder() {
  static const char marker = 0;
  Dl_info symbol{};
  void* found = nullptr;
  dladdr1(&marker, &symbol, &found, RTLD_DL_LINKMAP);
  const auto* object = static_cast<const link_map*>(found);
  // The loader has no name for the program itself.
  const bool is_library = object != nullptr && object->l_name[0] != '\0';
  std::error_code error;
  return std::filesystem::weakly_canonical(is_library ? object->l_name : "/proc/self/exe", error)
      .parent_path();
}

// Found on loading, since a library's name can be relative to a working folder that changes later.
const std::filesystem::path loaded_from = find_own_folder();

}  // namespace

const std::filesystem::path& own_folder() { return loaded_from; }

}  // namespace eegsweep
