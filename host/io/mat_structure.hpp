#pragma once

#include <cstddef>

#include "host/io/input_file.hpp"

namespace eegsweep::io {

// Deflate cannot shrink data by more than this.
inline constexpr std::size_t deflate_ratio = 1032;

// True for v7.3, false for v5 to v7. Refuses a file without a whole MAT header.
bool is_hdf5_mat(const InputFile& file);

// Refuses a v5 to v7 file whose variables run past its end, which matio would read without complaint.
void check_mat_structure(const InputFile& file);

}  // namespace eegsweep::io
