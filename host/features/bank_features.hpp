// A bank is split anew for each window, so only each window's scatter is kept. It gives both the class
// covariances and the window's power through any filter.
#pragma once

#include <cstddef>
#include <vector>

#include "host/features/bank.hpp"

namespace eegsweep {

struct BankScatters {
  BankScatters(const WindowedTrials& source, const Bank& bank, StageTimes& times);

  const WindowedTrials& trials;
  std::size_t windows;
  // For each band, and then each window of each trial.
  std::vector<kernels::Matrix> triangles;     // packed, and of trace 1
  std::vector<std::vector<double>> rounding;  // as in Scatter; not finite where the window is unusable
};

// Throws kernels::Unsolvable with a reason where the signals allow no features.
class BankFeatures : public FoldFeatures {
 public:
  BankFeatures(const BankScatters& scatters, const Partition& partition, std::size_t most_pairs,
               double shrinkage, StageTimes& times);

  kernels::Problem problem(std::size_t fold, const Settings& settings) const override;
  kernels::Fitted fitted(std::size_t fold, const Settings& settings) const override;

 private:
  // One contrast of one fold in one band.
  struct Block {
    kernels::Matrix filters;
    std::size_t first_column = 0;  // in the band's powers
  };

  void solve(std::size_t most_pairs, double shrinkage, StageTimes& times);
  std::size_t block_index(std::size_t band, std::size_t fold, std::size_t contrast) const {
    return (band * partition_.folds + fold) * contrasts_ + contrast;
  }

  const BankScatters& scatters_;
  const Partition& partition_;
  std::size_t contrasts_;
  std::vector<Block> blocks_;
  std::vector<std::size_t> first_rows_;  // of each used trial in the powers
  std::vector<kernels::Matrix> powers_;  // for each band, windows x the filters of all folds
};

}  // namespace eegsweep
