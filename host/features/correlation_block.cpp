#include "host/features/correlation_block.hpp"

#include <algorithm>
#include <array>

namespace eegsweep {
namespace {

using kernels::Matrix;
using kernels::cpu::fourier_signals;
using kernels::cpu::Omission;

}  // namespace

CorrelationBlock::CorrelationBlock(const kernels::cpu::Correlator& correlator, std::size_t first,
                                   std::size_t channels, std::size_t classes)
    : correlator_(correlator),
      first_(first),
      count_(std::min(fourier_signals, channels - first)),
      classes_(classes),
      scratch_(correlator.block()) {}

Matrix CorrelationBlock::spectrum(const Matrix& real, const Matrix* imaginary) const {
  std::array<const double*, 2 * fourier_signals> signals{};
  for (std::size_t index = 0; index < count_; ++index) {
    signals[index] = real.data(first_ + index);
    if (imaginary != nullptr) signals[fourier_signals + index] = imaginary->data(first_ + index);
  }
  return correlator_.spectrum(signals);
}

std::vector<Matrix> CorrelationBlock::reference_spectra(const kernels::Fitted& fitted) const {
  const auto reference = [&](std::size_t label) {
    return label < classes_ ? &fitted.parts[label].array("reference") : nullptr;
  };
  std::vector<Matrix> spectra;
  for (std::size_t label = 0; label < classes_; label += 2)
    spectra.push_back(spectrum(*reference(label), reference(label + 1)));
  return spectra;
}

void CorrelationBlock::write(const Matrix& signals, std::span<const Matrix> references, Omission omission,
                             Matrix& features, std::size_t row) {
  const std::size_t omitted_pair = omission.reference / 2;
  omission.reference %= 2;
  for (std::size_t pair = 0; pair < references.size(); ++pair) {
    const Matrix found = correlator_.statistics(signals, references[pair],
                                                pair == omitted_pair ? omission : Omission(), scratch_);
    for (std::size_t label = 2 * pair; label < std::min(2 * pair + 2, classes_); ++label) {
      for (std::size_t index = 0; index < count_; ++index) {
        const std::size_t feature = ((first_ + index) * classes_ + label) * statistic_count;
        for (std::size_t statistic = 0; statistic < statistic_count; ++statistic)
          features(feature + statistic, row) = found(statistic, label % 2 * fourier_signals + index);
      }
    }
  }
}

}  // namespace eegsweep
