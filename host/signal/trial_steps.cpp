#include "host/signal/trial_steps.hpp"

#include <utility>

#include "host/signal/denoise.hpp"
#include "host/signal/filter_design.hpp"
#include "host/signal/rows.hpp"

namespace eegsweep {

TrialSteps::TrialSteps(const Preprocessing& preprocessing, double rate, const Sampling& sampling,
                       std::size_t channels, std::vector<std::size_t> reference)
    : reference_(reference_rows(preprocessing, std::move(reference), channels)),
      resample_(rate, sampling.rate, sampling.samples),
      centres_(filters_recordings(preprocessing) || sampling.rate != rate),
      levels_(preprocessing.settings.count("denoise_level")) {
  if (const std::string name = preprocessing.settings.text("denoise"); name != "none")
    wavelet_ = kernels::cpu::wavelet_named(name);
}

kernels::Matrix TrialSteps::operator()(kernels::Matrix trial) const {
  subtract_reference(trial, reference_);
  trial = resample_(std::move(trial));
  if (centres_) centre_rows(trial);
  if (wavelet_.empty()) return trial;
  trial = denoised(std::move(trial), wavelet_, levels_);
  centre_rows(trial);
  return trial;
}

}  // namespace eegsweep
