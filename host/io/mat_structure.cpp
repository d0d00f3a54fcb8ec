#include "host/io/mat_structure.hpp"

#include <fmt/format.h>

#include <cstdint>
#include <cstring>

namespace eegsweep::io {

bool is_hdf5_mat(const InputFile& file) {
  const std::string mark = file.read(124, 4);
  if (!mark.ends_with("IM") && !mark.ends_with("MI")) file.refuse("the MAT header is damaged");
  return mark[mark.ends_with("IM") ? 1 : 0] == 2;
}

void check_mat_structure(const InputFile& file) {
  const bool swapped = file.read(126, 2) == "MI";
  for (std::size_t position = 128; position < file.size();) {
    std::uint32_t bytes = 0;
    std::memcpy(&bytes, file.read(position + 4, 4).data(), 4);
    position += std::size_t{8} + (swapped ? __builtin_bswap32(bytes) : bytes);
    if (position > file.size()) {
      file.refuse(
          fmt::format("the file is truncated: it has {} bytes and needs at least {}", file.size(), position));
    }
  }
}

}  // namespace eegsweep::io
