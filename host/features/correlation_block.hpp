#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernels/cpu/correlogram.hpp"
#include "kernels/fitted.hpp"

namespace eegsweep {

inline constexpr std::size_t statistic_count = kernels::cpu::correlogram_statistics.size();

// Correlates as many channels from `first` on as one transform takes. Features go channel by channel, then
// class by class, then statistic by statistic.
class CorrelationBlock {
 public:
  CorrelationBlock(const kernels::cpu::Correlator& correlator, std::size_t first, std::size_t channels,
                   std::size_t classes);

  // Each matrix holds all the channels.
  kernels::Matrix spectrum(const kernels::Matrix& real, const kernels::Matrix* imaginary = nullptr) const;
  // One for each two classes.
  std::vector<kernels::Matrix> reference_spectra(const kernels::Fitted& fitted) const;

  // Fills in the block's features of one row. The omission's `reference` is a class.
  void write(const kernels::Matrix& signals, std::span<const kernels::Matrix> references,
             kernels::cpu::Omission omission, kernels::Matrix& features, std::size_t row);

 private:
  const kernels::cpu::Correlator& correlator_;
  std::size_t first_, count_, classes_;
  kernels::Matrix scratch_;
};

}  // namespace eegsweep
