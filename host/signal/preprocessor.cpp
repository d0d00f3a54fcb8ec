#include "host/signal/preprocessor.hpp"

#include <stdexcept>
#include <utility>

#include "host/signal/rows.hpp"
#include "host/signal/trial_steps.hpp"

namespace eegsweep {

Preprocessor::Preprocessor(Preprocessing preprocessing, double rate, std::size_t channels,
                           std::vector<std::size_t> reference)
    : preprocessing_(std::move(preprocessing)),
      rate_(rate),
      channels_(channels),
      reference_(std::move(reference)),
      zero_phase_(preprocessing_, rate),
      at_rest_(preprocessing_, rate, channels, reference_) {}

kernels::Matrix Preprocessor::operator()(kernels::Matrix stored) const {
  const std::size_t count = stored.columns();
  return (*this)(std::move(stored), 0, count);
}

kernels::Matrix Preprocessor::operator()(kernels::Matrix stored, std::size_t first, std::size_t count) const {
  if (stored.rows() != channels_) throw std::invalid_argument("a trial has the wrong number of channels");
  const Sampling sampling = sampling_after(preprocessing_, rate_, count);
  if (sampling.samples == 0 || first > stored.columns() || count > stored.columns() - first)
    throw std::invalid_argument("a trial has too few samples");
  if (is_causal(preprocessing_))
    return columns_of(CausalFilter(at_rest_).push(std::move(stored)), first, count);
  const TrialSteps finish(preprocessing_, rate_, sampling, channels_, reference_);
  if (!filters_recordings(preprocessing_)) return finish(zero_phase_(columns_of(stored, first, count)));
  zero_phase_.filter_stretches(stored, {});
  return finish(columns_of(stored, first, count));
}

}  // namespace eegsweep
