#include "host/fusion/stack.hpp"

#include <algorithm>
#include <cmath>

namespace eegsweep {
namespace {

// Writes one problem's scores into each point's input.
class StackSink : public kernels::ScoreSink {
 public:
  StackSink(std::span<StackerInput> inputs, const ClassifierKind& kind, const std::function<void()>& check)
      : inputs_(inputs), kind_(kind), check_(check) {}

  void accept(std::size_t point, const kernels::Matrix& scores, bool converged) override {
    check_();
    const kernels::Matrix shares = as_probabilities(scores, kind_);
    for (std::size_t label = 0; label < shares.rows(); ++label) {
      if (!std::ranges::all_of(shares.row(label), [](double share) { return std::isfinite(share); }))
        return reject(point, "the classifier's scores are not finite");
      std::ranges::copy(shares.row(label),
                        (inputs_[point].problem.*rows).data(window * shares.rows() + label) + first_row);
    }
    if (!converged) inputs_[point].converged = false;
  }
  void reject(std::size_t point, std::string_view reason) override {
    if (inputs_[point].failure.empty()) inputs_[point].failure = reason;
  }
  void throw_if_cancelled() const override { check_(); }

  kernels::Matrix kernels::Problem::*rows = nullptr;
  std::size_t window = 0, first_row = 0;

 private:
  std::span<StackerInput> inputs_;
  const ClassifierKind& kind_;
  const std::function<void()>& check_;
};

}  // namespace

kernels::Matrix as_probabilities(kernels::Matrix scores, const ClassifierKind& kind) {
  for (std::size_t row = 0; !kind.gives_probabilities && row < scores.columns(); ++row) {
    double highest = -HUGE_VAL, total = 0;
    for (std::size_t label = 0; label < scores.rows(); ++label)
      highest = std::max(highest, scores(label, row));
    for (std::size_t label = 0; label < scores.rows(); ++label)
      total += scores(label, row) = std::exp(scores(label, row) - highest);
    for (std::size_t label = 0; label < scores.rows(); ++label) scores(label, row) /= total;
  }
  return scores;
}

std::vector<StackerInput> stacker_inputs(const StackFold& fold, const ClassifierKind& kind,
                                         std::span<const Point> points, const std::function<void()>& check,
                                         const ScoreProblem& score) {
  const std::size_t each = fold.inner_folds + 1, windows = fold.problems.size() / each;
  const kernels::Problem& outer = fold.problems.back();
  const std::size_t features = windows * static_cast<std::size_t>(outer.classes);
  std::vector<StackerInput> inputs(
      points.size(), {{kernels::Matrix(features, fold.labels.size()), fold.labels,
                       kernels::Matrix(features, outer.test.columns()), outer.classes, outer.seed,
                       outer.cache_bytes, outer.class_weights}});
  StackSink sink(inputs, kind, check);
  for (std::size_t index = 0; index < fold.problems.size(); ++index) {
    const bool is_outer = index % each == fold.inner_folds;
    if (fold.problems[index].test.columns() == 0) continue;  // as when a model is trained
    sink.rows = is_outer ? &kernels::Problem::test : &kernels::Problem::train;
    sink.window = index / each;
    if (is_outer || index % each == 0) sink.first_row = 0;
    if (score) {
      score(index, sink);
    } else {
      kind.score(fold.problems[index], points, sink);
    }
    sink.first_row += fold.problems[index].test.columns();
  }
  return inputs;
}

}  // namespace eegsweep
