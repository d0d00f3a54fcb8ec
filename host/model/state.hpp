#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "host/model/contents.hpp"
#include "host/sweep/sweep.hpp"

namespace eegsweep {

// A model file's contents, ready for use.
struct Model::State {
  // `file_name` is for errors. Throws kernels::Misfitted.
  State(model::Contents stored, std::string file_name);

  const Preprocessing& preprocessing() const { return sweep.filters[0]; }

  // Where the model's channels are among `given`, which `owner` has. Throws InputError.
  std::vector<std::size_t> match_channels(const Names& given, const std::string& owner) const;
  // Throws InputError unless such samples can be brought to the model's rate.
  void check_rate(double given, const std::string& owner) const;
  // `rows` are the subset's in the prepared trial. One that allows no features gets no label and no scores.
  Prediction decide(const kernels::Matrix& trial, std::span<const std::size_t> rows) const;

  model::Contents contents;
  std::string name;
  Sweep sweep;
  std::size_t samples;  // of a trial as it is read
  Sampling sampling;    // as it is prepared
  kernels::Windows windows;
  model::Pipeline pipeline;
};

}  // namespace eegsweep
