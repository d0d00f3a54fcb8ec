#include "host/model/pipeline.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/features/transforms.hpp"
#include "host/fusion/stack.hpp"
#include "kernels/cpu/vote.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep::model {
namespace {

using kernels::Matrix;

Matrix as_column(const std::vector<double>& values) {
  Matrix column(values.size(), 1);
  for (std::size_t row = 0; row < values.size(); ++row) column(row, 0) = values[row];
  return column;
}

// `scores` is classes x windows.
Prediction voted(const Matrix& scores, kernels::TieRule rule, bool draws_abstain) {
  Prediction prediction;
  for (std::size_t label = 0; label < scores.rows(); ++label) {
    const auto own = scores.row(label);
    prediction.scores.push_back(std::accumulate(own.begin(), own.end(), 0.0) /
                                static_cast<double>(own.size()));
    if (!std::isfinite(prediction.scores.back()))
      throw kernels::Unsolvable("the classifier's scores are not finite");
  }
  std::uint8_t label = 0;
  kernels::cpu::majority_vote(scores, scores.columns(), rule, {&label, 1}, draws_abstain);
  if (label < scores.rows()) prediction.label = label;
  return prediction;
}

}  // namespace

Pipeline::Pipeline(const TrainedParts& parts, const Settings& features, const ClassifierKind& classifier,
                   const Settings& fusion, const WindowShape& shape, std::size_t windows)
    : classifier_(classifier),
      arrangement_(arrangement_of(fusion).kind),
      rule_(vote_rule(fusion)),
      windows_(windows),
      widths_(parts.widths),
      transforms_(parts.transforms) {
  const bool stacks = arrangement_ == Arrangement::stacked;
  const std::size_t heads = stacks ? windows : 1;
  if (parts.features.size() != (is_by_window() ? windows : 1) || parts.transforms.size() != heads ||
      parts.classifiers.size() != heads || widths_.size() != heads ||
      parts.stackers.size() != (stacks ? 1 : 0))
    throw kernels::Misfitted("its parts do not fit its windows");
  for (const kernels::Fitted& fitted : parts.features)
    features_.push_back(kind_of(features).load(fitted, shape, features));
  for (std::size_t head = 0; head < heads; ++head) {
    const std::size_t width = transformed(transforms_[head], Matrix(widths_[head], 1)).rows();
    scorers_.push_back(classifier.load(parts.classifiers[head], width, shape.classes));
  }
  if (stacks)
    stacker_ = stacker_of(fusion).kind->load(parts.stackers[0], windows * shape.classes, shape.classes);
}

Matrix Pipeline::classify(std::size_t index, const std::vector<double>& features) const {
  if (features.size() != widths_[index]) throw kernels::Misfitted("its features do not fit its classifier");
  if (!std::ranges::all_of(features, [](double value) { return std::isfinite(value); }))
    throw kernels::Unsolvable("a window's features are not finite");
  return scorers_[index](transformed(transforms_[index], as_column(features)));
}

Evidence Pipeline::weigh(const Matrix& samples, std::size_t window) const {
  for (std::size_t channel = 0; channel < samples.rows(); ++channel) {
    if (!std::ranges::all_of(samples.row(channel), [](double value) { return std::isfinite(value * value); }))
      throw kernels::Unsolvable("a window has samples that are not finite");
  }
  std::vector<double> features = features_[is_by_window() ? window : 0](samples);
  if (arrangement_ == Arrangement::joined) return {std::move(features)};
  const Matrix scores = classify(stacker_ ? window : 0, features);
  Evidence evidence{{}, voted(scores, kernels::TieRule::first, classifier_.abstains)};
  const Matrix passed = stacker_ ? as_probabilities(scores, classifier_) : scores;
  for (std::size_t label = 0; label < passed.rows(); ++label) evidence.values.push_back(passed(label, 0));
  return evidence;
}

Prediction Pipeline::fuse(const std::deque<Evidence>& windows) const {
  if (!is_by_window()) {
    Matrix scores(windows[0].values.size(), windows.size());
    for (std::size_t window = 0; window < windows.size(); ++window) {
      for (std::size_t label = 0; label < scores.rows(); ++label)
        scores(label, window) = windows[window].values[label];
    }
    return voted(scores, rule_, classifier_.abstains);
  }
  if (windows.size() < windows_) return {};
  std::vector<double> all;
  for (const Evidence& window : windows) all.insert(all.end(), window.values.begin(), window.values.end());
  return stacker_ ? voted(stacker_(as_column(all)), rule_, false)
                  : voted(classify(0, all), rule_, classifier_.abstains);
}

}  // namespace eegsweep::model
