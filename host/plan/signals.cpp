#include "host/plan/signals.hpp"

#include "host/data/prepare.hpp"

namespace eegsweep {

WindowedTrials windowed_trials(const Sweep& sweep, const Subject& subject, const Branch& branch,
                               std::span<const kernels::Matrix> signals) {
  WindowedTrials trials{signals, subject.subsets[branch.subset]};
  trials.sampling = sampling_of(subject, sweep.filters[branch.filter]);
  trials.windows = place_windows(sweep.schemes[branch.scheme], trials.sampling.rate, trials.sampling.samples);
  for (const Trial& trial : subject.trials) trials.rounding.push_back(trial.rounding);
  trials.row_names = subject.channels;
  trials.describe = [&subject](std::size_t trial) { return subject.describe(subject.trials[trial]); };
  return trials;
}

WindowedTrials windowed_trials(const Study& study, const Branch& branch,
                               std::span<const kernels::Matrix> signals) {
  return windowed_trials(study.sweep, study.source(branch.subject), branch, signals);
}

kernels::Windows windows_of(const Study& study, const Branch& branch) {
  const Sampling sampling = sampling_of(study.source(branch.subject), study.sweep.filters[branch.filter]);
  return place_windows(study.sweep.schemes[branch.scheme], sampling.rate, sampling.samples);
}

WindowShape window_shape(const Study& study, const Branch& branch) {
  const Subject& source = study.source(branch.subject);
  return {sampling_of(source, study.sweep.filters[branch.filter]), source.subsets[branch.subset].size(),
          windows_of(study, branch).size, study.sweep.classes.size()};
}

}  // namespace eegsweep
