#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "host/simulate/montage.hpp"
#include "host/simulate/recordings.hpp"
#include "kernels/matrix.hpp"

namespace eegsweep::simulate {

enum class Limb { left_hand, right_hand, foot };

struct Cue {
  std::size_t sample = 0;
  Limb limb = Limb::left_hand;
};

struct Subject {
  std::vector<Electrode> electrodes;
  std::vector<Cue> cues;
  kernels::Matrix signals;  // channels x samples, in microvolts; whole seconds long
};

Subject simulate_subject(const Simulation& simulation, std::size_t index, std::array<Limb, 2> classes);

}  // namespace eegsweep::simulate
