#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace eegsweep::simulate {

inline constexpr std::size_t fewest_channels = 21;
inline constexpr std::size_t most_channels = 128;

// On the flattened scalp, in steps of the 10-10 grid from Cz: C4 is at (2, 0) and Fz at (0, 2).
struct Position {
  double right = 0;
  double front = 0;
};

struct Electrode {
  std::string name;
  Position position;
};

// The first `count` of a fixed list of 10-5 electrodes, which begins with the FC, C and CP rows.
std::vector<Electrode> montage(std::size_t count);

}  // namespace eegsweep::simulate
