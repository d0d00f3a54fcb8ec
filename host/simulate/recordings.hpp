#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>

namespace eegsweep::simulate {

// Two balanced classes in random order, with 3.5 s of imagery after each cue and about 2 s of rest.
// A subject's signals depend on the settings and the subject's number, but not on how many subjects there
// are.
struct Simulation {
  std::size_t subjects = 3;
  std::size_t trials = 60;    // for each subject
  std::size_t channels = 32;  // 21 to 128; the first 21 are the FC, C and CP rows
  double rate = 100;          // Hz, 64 to 10,000
  std::uint64_t seed = 1;
};

// Both create the folder. Bad settings throw InputError, and a failed write std::runtime_error.

// S01.edf, S02.edf, ...: EDF+ with the annotations "left" and "right".
void write_simulated_edf(const Simulation& simulation, const std::filesystem::path& folder);

// data_set_IVa_aa.mat and true_labels_aa.mat, then al, av, aw, ay, s06, s07, ...: the layout of
// BCI Competition III set IVa, with 1 for the right hand, 2 for the foot, and the later labels withheld.
void write_simulated_iva(const Simulation& simulation, const std::filesystem::path& folder);

}  // namespace eegsweep::simulate
