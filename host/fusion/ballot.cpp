#include "host/fusion/ballot.hpp"

#include <algorithm>
#include <cmath>

#include "host/validation/metrics.hpp"
#include "kernels/cpu/vote.hpp"

namespace eegsweep {

Ballot::Ballot(const kernels::Partition& partition, std::vector<kernels::TieRule> ties, std::size_t points,
               bool draws_abstain)
    : classes_(partition.classes),
      first_ranked_(classes_ == 2 ? 1 : 0),
      ties_(std::move(ties)),
      draws_abstain_(draws_abstain),
      votes_(points * ties_.size() * partition.tested()),
      leads_(points * (classes_ - first_ranked_) * partition.tested()) {
  for (std::size_t fold = 0; fold < partition.folds; ++fold) {
    const std::size_t first = order_.size();
    std::size_t place = 0;
    for (const kernels::Partition::Trial& trial : partition.trials) {
      if (trial.fold == fold) {
        order_.push_back(place);
        truth_.push_back(trial.label);
      }
      if (trial.fold != kernels::Partition::none) ++place;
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
                                {&votes_[(point * ties_.size() + tie) * trials + own.first], own.trials},
                                draws_abstain_);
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

Result join_repeats(std::span<Result> repeats) {
  const auto failure = std::ranges::find(repeats, Status::failed, &Result::status);
  if (failure != repeats.end()) return std::move(*failure);
  Result joined = std::move(repeats[0]);
  for (const Result& repeat : repeats.subspan(1)) {
    joined.status = std::max(joined.status, repeat.status);
    joined.correct += repeat.correct;
    joined.roc_auc += repeat.roc_auc;
    joined.predictions.insert(joined.predictions.end(), repeat.predictions.begin(), repeat.predictions.end());
  }
  joined.roc_auc /= static_cast<double>(repeats.size());
  return joined;
}

}  // namespace eegsweep
