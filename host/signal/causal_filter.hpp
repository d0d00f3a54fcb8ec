#pragma once

#include <cstddef>
#include <vector>

#include "host/signal/preprocessing.hpp"
#include "kernels/matrix.hpp"

namespace eegsweep {

// The notch, the band-pass, the moving average and the reference, forward only, over a stream of samples.
// The output's bits do not depend on how the stream is cut into chunks.
class CausalFilter {
 public:
  // `reference` holds the rows to average, where the settings ask for that.
  CausalFilter(const Preprocessing& preprocessing, double rate, std::size_t channels,
               std::vector<std::size_t> reference);

  // Channels x samples, in and out. A sample that is not finite gives NaN, in every channel if its own is in
  // the reference, and its channel then starts afresh.
  kernels::Matrix push(kernels::Matrix chunk);

  // Forgets all earlier samples, as after a pause in the recording.
  void restart();

 private:
  // Each of its rows is finite throughout, or nowhere.
  kernels::Matrix filter_piece(kernels::Matrix piece);
  void restart(std::size_t channel);

  std::vector<kernels::Biquad> sections_;
  std::vector<double> taps_;
  std::vector<std::size_t> reference_;
  std::vector<double> levels_;  // each channel's first sample; NaN until it comes
  kernels::Matrix delays_;      // of the sections
  kernels::Matrix history_;     // what the taps still reach
};

}  // namespace eegsweep
