#include "host/backend/device_jobs.hpp"

#include "host/plan/signals.hpp"

namespace eegsweep {

std::vector<std::size_t> device_features(const Sweep& sweep) {
  std::vector<std::size_t> plain;
  for (std::size_t index = 0; index < sweep.features.size(); ++index) {
    if (is_plain_csp(sweep.features[index])) plain.push_back(index);
  }
  return plain;
}

kernels::CspJob csp_job(const Study& study, const Branch& branch, const kernels::DeviceTrials& trials,
                        const kernels::Partition& partition) {
  const Subject& subject = study.source(branch.subject);
  kernels::CspJob job{&trials, subject.subsets[branch.subset], windows_of(study, branch), {}, &partition};
  for (const std::size_t features : device_features(study.sweep))
    job.pairs.push_back(study.sweep.features[features].count("pairs"));
  return job;
}

std::vector<Result> results_of(const kernels::PointTally& tally, const kernels::GridJob& job) {
  if (!tally.failure.empty()) return {job.ties.size(), Result{Status::failed, tally.failure}};
  const std::size_t classes = job.partition->classes, trials = job.partition->tested();
  std::vector<Result> results(job.ties.size());
  for (std::size_t tie = 0; tie < results.size(); ++tie) {
    const auto predictions = std::span(tally.predictions).subspan(tie * trials, trials);
    Result& result = results[tie] = {.status = tally.converged ? Status::ok : Status::not_converged,
                                     .roc_auc = tally.roc_auc,
                                     .predictions = {predictions.begin(), predictions.end()}};
    for (std::size_t label = 0; label < classes; ++label)
      result.correct += tally.confusion[(tie * classes + label) * (classes + 1) + label];
  }
  return results;
}

}  // namespace eegsweep
