// Discriminants on random subsets of the features. A learner's subset depends on the seed and its index
// alone, so a small ensemble is the start of a larger one.
#include "kernels/cpu/subspace.hpp"

#include <cmath>

#include "kernels/cpu/lda.hpp"
#include "kernels/cpu/learning/common.hpp"
#include "kernels/random.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep::kernels::cpu {
namespace {

struct Learner {
  std::vector<std::size_t> features;
  LinearModel model;
  double vote = 0;
};

std::vector<std::size_t> draw_features(const Problem& problem, std::size_t size, std::size_t learner) {
  Random random(problem.seed, learner);
  std::vector<std::size_t> drawn;
  for (std::size_t feature = 0, all = problem.train.rows(); drawn.size() < size; ++feature) {
    if (random.below(static_cast<std::uint32_t>(all - feature)) < size - drawn.size())
      drawn.push_back(feature);
  }
  return drawn;
}

double vote_weight(const Problem& problem, const Matrix& training_scores) {
  const std::vector<double> weights = row_weights(problem);
  double wrong = 0, total = 0;
  for (std::size_t row = 0; row < weights.size(); ++row) {
    total += weights[row];
    if (static_cast<int>(label_of_row(training_scores, row)) != problem.labels[row]) wrong += weights[row];
  }
  // No mistake counts as half of the lightest one, which keeps the weight finite.
  wrong = std::max(wrong, std::ranges::min(weights) / 2);
  const double odds = (total - wrong) / wrong * (problem.classes - 1);
  return odds > 1 + 1e-9 ? std::log(odds) / 2 : 0;
}

Learner train_learner(const Problem& problem, std::size_t size, std::size_t index) {
  std::vector<std::size_t> features = draw_features(problem, size, index);
  const Problem part{.train = select_rows(problem.train, features),
                     .labels = problem.labels,
                     .classes = problem.classes,
                     .class_weights = problem.class_weights};
  LinearModel model = train_lda(part, {});
  const double vote = vote_weight(part, model(part.train));
  return {std::move(features), std::move(model), vote};
}

class WeightedVotes {
 public:
  WeightedVotes(const Matrix& rows, std::size_t classes)
      : rows_(&rows), weighted_(classes, rows.columns()), plain_(weighted_) {}

  void add(const Learner& learner) {
    const Matrix scores = learner.model(select_rows(*rows_, learner.features));
    for (std::size_t row = 0; row < scores.columns(); ++row) {
      const std::size_t label = label_of_row(scores, row);
      weighted_(label, row) += learner.vote;
      plain_(label, row) += 1;
    }
    total_ += learner.vote;
    ++count_;
  }

  std::size_t count() const { return count_; }

  // Where no learner beats chance, all count alike.
  Matrix shares() const {
    Matrix shares = total_ > 0 ? weighted_ : plain_;
    for (std::size_t label = 0; label < shares.rows(); ++label) {
      for (double& share : shares.row(label)) share /= total_ > 0 ? total_ : static_cast<double>(count_);
    }
    return shares;
  }

 private:
  const Matrix* rows_;
  Matrix weighted_, plain_;
  double total_ = 0;
  std::size_t count_ = 0;
};

}  // namespace

std::size_t subspace_size(std::size_t dimensions, std::size_t features) {
  return dimensions == 0 ? (features + 1) / 2 : std::min(dimensions, features);
}

void subspace_grid(const Problem& problem, std::span<const SubspacePoint> points, ScoreSink& sink) {
  const auto place = [&](const SubspacePoint& point) {
    return std::pair(subspace_size(point.dimensions, problem.train.rows()), point.learners);
  };
  for (const auto& chain : chains_of(points, place)) {
    WeightedVotes votes(problem.test, problem.classes);
    for (const std::size_t point : chain) {
      try {
        while (votes.count() < points[point].learners) {
          sink.throw_if_cancelled();
          votes.add(train_learner(problem, place(points[point]).first, votes.count()));
        }
      } catch (const Unsolvable& error) {
        sink.reject(point, error.what());
        continue;
      }
      sink.accept(point, votes.shares(), true);
    }
  }
}

Fitted fit_subspace(const Problem& problem, const SubspacePoint& point) {
  Fitted fitted;
  for (std::size_t index = 0; index < point.learners; ++index) {
    const Learner learner =
        train_learner(problem, subspace_size(point.dimensions, problem.train.rows()), index);
    Fitted& part = fitted.parts.emplace_back(learner.model.stored());
    part.set_row("features", std::vector<double>(learner.features.begin(), learner.features.end()));
    part.set_row("vote", {&learner.vote, 1});
  }
  return fitted;
}

Scorer load_subspace(const Fitted& fitted, std::size_t features, std::size_t classes) {
  std::vector<Learner> learners;
  for (const Fitted& part : fitted.parts) {
    std::vector<std::size_t> seen;
    for (const double feature : part.array("features", 1).row(0))
      seen.push_back(stored_index(feature, 0, features));
    learners.push_back({seen, LinearModel(part, seen.size(), classes), part.array("vote", 1, 1)(0, 0)});
    if (!(learners.back().vote >= 0)) throw Misfitted("a learner's vote is negative");
  }
  if (learners.empty()) throw Misfitted("the ensemble has no learners");
  return [learners = std::move(learners), classes](const Matrix& rows) {
    WeightedVotes votes(rows, classes);
    for (const Learner& learner : learners) votes.add(learner);
    return votes.shares();
  };
}

}  // namespace eegsweep::kernels::cpu
