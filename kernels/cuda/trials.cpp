#include "kernels/cuda/trials.hpp"

namespace eegsweep::kernels::cuda {
namespace {

std::vector<double> interleaved(std::span<const Matrix> trials) {
  std::vector<double> values;
  values.reserve(trials.size() * trials[0].rows() * trials[0].columns());
  for (std::size_t sample = 0; sample < trials[0].columns(); ++sample) {
    for (std::size_t channel = 0; channel < trials[0].rows(); ++channel) {
      for (const Matrix& trial : trials) values.push_back(trial(channel, sample));
    }
  }
  return values;
}

}  // namespace

Trials::Trials(Context& context, std::span<const Matrix> trials)
    : context_(&context),
      values_(context.upload(interleaved(trials))),
      view_{values_, trials[0].columns(), trials[0].rows(), trials.size()} {}

Trials::Trials(Context& context, std::size_t samples, std::size_t channels, std::size_t trials)
    : context_(&context),
      values_(context.allocate<double>(samples * channels * trials)),
      view_{values_, samples, channels, trials} {}

std::vector<Matrix> Trials::download() const {
  context_->select();
  const std::vector<double> values = context_->download(view_.values);
  std::vector<Matrix> trials(view_.trials, Matrix(view_.channels, view_.samples));
  const double* value = values.data();
  for (std::size_t sample = 0; sample < view_.samples; ++sample) {
    for (std::size_t channel = 0; channel < view_.channels; ++channel) {
      for (Matrix& trial : trials) trial(channel, sample) = *value++;
    }
  }
  return trials;
}

}  // namespace eegsweep::kernels::cuda
