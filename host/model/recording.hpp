// Labels the trials of a new recording.
#pragma once

#include <filesystem>
#include <vector>

#include "host/model/state.hpp"

namespace eegsweep::model {

struct NewRecording {
  std::filesystem::path file;
  Names codes;              // of the events to label; empty for the classes' and for cues without a label
  io::ReadOptions options;  // what is not said here is as in the sweep
};

std::vector<TrialPrediction> predict_recording(const Model::State& model, const NewRecording& recording,
                                               Names& warnings);

}  // namespace eegsweep::model
