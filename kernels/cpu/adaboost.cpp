// SAMME. All rounds of all chains share one sorting of the features.
#include "kernels/cpu/adaboost.hpp"

#include <cmath>
#include <limits>
#include <optional>

#include "kernels/cpu/cart/grower.hpp"
#include "kernels/cpu/learning/common.hpp"

namespace eegsweep::kernels::cpu {
namespace {

struct Round {
  cart::Tree tree;
  double vote = 1;

  int label(const Matrix& rows, std::size_t row) const {
    const auto shares = tree.shares_for(rows, row);
    const double enough = std::ranges::max(shares) - 1e-12;  // so rounding does not choose among equals
    return static_cast<int>(std::ranges::find_if(shares, [&](double share) { return share >= enough; }) -
                            shares.begin());
  }
};

class Booster {
 public:
  Booster(const Problem& problem, cart::Grower& grower, const AdaBoostPoint& point)
      : problem_(&problem),
        grower_(&grower),
        point_(point),
        weights_(row_weights(problem)),
        is_wrong_(weights_.size()) {}

  // Nothing once there have been so many rounds, or a tree was perfect or no better than chance.
  std::optional<Round> next(std::size_t rounds) {
    if (has_ended_ || rounds_ >= rounds) return {};
    ++rounds_;
    const double sum = std::accumulate(weights_.begin(), weights_.end(), 0.0);
    for (double& weight : weights_) weight = std::max(weight / sum, std::numeric_limits<double>::epsilon());
    Round round{grower_->grow(weights_, point_.depth, 1)};
    double wrong = 0, right = 0;
    for (std::size_t row = 0; row < weights_.size(); ++row) {
      is_wrong_[row] = round.label(problem_->train, row) != problem_->labels[row];
      (is_wrong_[row] ? wrong : right) += weights_[row];
    }
    const double odds = right * (problem_->classes - 1);
    has_ended_ = wrong == 0 || odds <= wrong * (1 + 1e-12);
    if (wrong == 0) return round;
    if (has_ended_) return {};
    round.vote = point_.rate * std::log(odds / wrong);
    const double boost = std::exp(round.vote);
    for (std::size_t row = 0; row < weights_.size(); ++row) weights_[row] *= is_wrong_[row] ? boost : 1;
    return round;
  }

 private:
  const Problem* problem_;
  cart::Grower* grower_;
  AdaBoostPoint point_;
  std::vector<double> weights_;
  std::vector<bool> is_wrong_;
  std::size_t rounds_ = 0;
  bool has_ended_ = false;
};

class RoundVotes {
 public:
  RoundVotes(const Matrix& rows, std::size_t classes) : rows_(&rows), votes_(classes, rows.columns()) {}

  void add(const Round& round) {
    for (std::size_t row = 0; row < votes_.columns(); ++row)
      votes_(round.label(*rows_, row), row) += round.vote;
    total_ += round.vote;
  }

  // Their softmax is the probabilities of Zhu et al. (2009).
  Matrix scores() const {
    const auto classes = static_cast<double>(votes_.rows());
    Matrix scores = votes_;
    for (std::size_t label = 0; label < scores.rows() && total_ > 0; ++label) {
      for (double& score : scores.row(label))
        score = (classes * score / total_ - 1) / ((classes - 1) * (classes - 1));
    }
    return scores;
  }

 private:
  const Matrix* rows_;
  Matrix votes_;
  double total_ = 0;
};

}  // namespace

void adaboost_grid(const Problem& problem, std::span<const AdaBoostPoint> points, ScoreSink& sink) {
  cart::Grower grower(problem);
  const auto place = [](const AdaBoostPoint& point) {
    return std::pair(std::pair(point.rate, point.depth), point.rounds);
  };
  for (const auto& chain : chains_of(points, place)) {
    Booster booster(problem, grower, points[chain[0]]);
    RoundVotes votes(problem.test, problem.classes);
    for (const std::size_t point : chain) {
      while (const auto round = booster.next(points[point].rounds)) {
        sink.throw_if_cancelled();
        votes.add(*round);
      }
      report_scores(sink, point, votes.scores());
    }
  }
}

Fitted fit_adaboost(const Problem& problem, const AdaBoostPoint& point) {
  cart::Grower grower(problem);
  Booster booster(problem, grower, point);
  Fitted fitted;
  while (const auto round = booster.next(point.rounds))
    fitted.parts.emplace_back(round->tree.stored()).set_row("vote", {&round->vote, 1});
  // There may be none, and the count tells that from a model that has lost its parts.
  fitted.set_row("rounds", std::vector{static_cast<double>(fitted.parts.size())});
  return fitted;
}

Scorer load_adaboost(const Fitted& fitted, std::size_t features, std::size_t classes) {
  stored_index(fitted.array("rounds", 1, 1)(0, 0), fitted.parts.size(), fitted.parts.size() + 1);
  std::vector<Round> rounds;
  for (const Fitted& part : fitted.parts) {
    rounds.push_back({cart::Tree::load(part, features, classes), part.array("vote", 1, 1)(0, 0)});
    if (!(rounds.back().vote > 0)) throw Misfitted("a round's vote is not positive");
  }
  return [rounds = std::move(rounds), classes](const Matrix& rows) {
    RoundVotes votes(rows, classes);
    for (const Round& round : rounds) votes.add(round);
    return votes.scores();
  };
}

}  // namespace eegsweep::kernels::cpu
