#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "host/signal/preprocessing.hpp"
#include "kernels/cpu/fourier.hpp"
#include "kernels/matrix.hpp"

namespace eegsweep {

// Why there is no FFT of so many points, and the fix; or empty.
std::string objection_to_fft(std::size_t points);

// Welch's power spectra of windows of one length, at the frequencies inside the sampling's band. Threads may
// share it.
class Welch {
 public:
  // There must be no objection to the points.
  Welch(const Sampling& sampling, std::size_t samples, std::size_t points = 256);

  const std::vector<double>& frequencies() const { return frequencies_; }
  // Channels x samples to channels x frequencies, in squared units for each Hz.
  kernels::Matrix power(const kernels::Matrix& window) const;

  // Roughly, for one channel.
  static double seconds(std::size_t samples, std::size_t points);

 private:
  kernels::cpu::Fourier fourier_;
  std::vector<double> taper_, frequencies_, scales_;
  std::vector<std::size_t> starts_, rows_;  // of the segments; of the frequencies in a transformed block
};

}  // namespace eegsweep
