#include "host/fusion/ballot.hpp"

#include <algorithm>
#include <cmath>

#include "host/validation/metrics.hpp"
#include "kernels/cpu/vote.hpp"

namespace eegsweep {

Ballot::Ballot(const Subject& subject, std::size_t classes, std::size_t folds,
               std::vector<kernels::TieRule> ties, std::size_t points)
    : classes_(classes),
      first_ranked_(classes == 2 ? 1 : 0),
      ties_(std::move(ties)),
      votes_(points * ties_.size() * subject.trials.size()),
      leads_(points * (classes - first_ranked_) * subject.trials.size()) {
  for (std::size_t fold = 0; fold < folds; ++fold) {
    const std::size_t first = order_.size();
    for (std::size_t trial = 0; trial < subject.trials.size(); ++trial) {
      if (subject.trials[trial].fold != fold) continue;
      order_.push_back(trial);
      truth_.push_back(subject.trials[trial].label);
    }
    folds_.push_back({first, order_.size() - first, std::vector<bool>(points)});
  }
}

void Ballot::count(std::size_t fold, std::size_t point, const kernels::Matrix& scores, bool converged) {
  for (std::size_t label = 0; label < classes_; ++label) {
    if (!std::ranges::all_of(scores.row(label), [](double score) { return std::isfinite(score); })) {
      return fail(fold, point, "the classifier's scores are not finite");
    }
  }
  Fold& own = folds_[fold];
  own.converged[point] = converged;
  const std::size_t windows = scores.columns() / own.trials, trials = order_.size();
  for (std::size_t tie = 0; tie < ties_.size(); ++tie) {
    kernels::cpu::majority_vote(scores, windows, ties_[tie],
                                {&votes_[(point * ties_.size() + tie) * trials + own.first], own.trials});
  }
  const std::size_t curves = classes_ - first_ranked_;
  for (std::size_t curve = 0; curve < curves; ++curve) {
    kernels::cpu::mean_lead(scores, windows, first_ranked_ + curve,
                            {&leads_[(point * curves + curve) * trials + own.first], own.trials});
  }
}

void Ballot::fail(std::size_t fold, std::size_t point, std::string_view reason) {
  folds_[fold].failures.emplace(point, reason);
}

std::vector<Result> Ballot::results(std::size_t point) const {
  Result pooled;
  for (const Fold& fold : folds_) {
    if (const auto failure = fold.failures.find(point); failure != fold.failures.end()) {
      return {ties_.size(), Result{Status::failed, failure->second}};
    }
    if (!fold.converged[point]) pooled.status = Status::not_converged;
  }
  const std::size_t trials = order_.size(), curves = classes_ - first_ranked_;
  for (std::size_t curve = 0; curve < curves; ++curve) {
    pooled.roc_auc +=
        roc_auc(truth_, {&leads_[(point * curves + curve) * trials], trials}, first_ranked_ + curve);
  }
  pooled.roc_auc /= static_cast<double>(curves);

  std::vector<Result> results(ties_.size(), pooled);
  for (std::size_t tie = 0; tie < ties_.size(); ++tie) {
    const std::uint8_t* votes = &votes_[(point * ties_.size() + tie) * trials];
    results[tie].predictions.resize(trials);
    for (std::size_t index = 0; index < trials; ++index) {
      results[tie].predictions[order_[index]] = votes[index];
      results[tie].correct += votes[index] == truth_[index] ? 1 : 0;
    }
  }
  return results;
}

}  // namespace eegsweep
