#pragma once

#include <cstddef>

// Far above real use. A file past one of them is refused before its signals are allocated.
namespace eegsweep::io::limits {

inline constexpr std::size_t channels = 4096;
inline constexpr std::size_t events = 5'000'000;
inline constexpr std::size_t line_bytes = std::size_t{4} << 20;  // in a text table
inline constexpr double lowest_rate = 1e-3;                      // Hz
inline constexpr double highest_rate = 1e6;
// The share by which `rate` may differ from a file's own, since it may round what a clock measured.
inline constexpr double rate_rounding = 1e-3;
inline constexpr std::size_t mat_array_bytes = std::size_t{16} << 30;
inline constexpr std::size_t mat_nesting = 256;
inline constexpr std::size_t gap_samples = std::size_t{1} << 30;  // all of a file's gaps together
inline constexpr std::size_t gzip_bytes = std::size_t{4} << 30;
inline constexpr std::size_t fif_nesting = 64;

}  // namespace eegsweep::io::limits
