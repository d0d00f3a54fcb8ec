// Gu and Cao's rule: positive if the best member says so, and so does the second or the third.
#include <array>
#include <map>

#include "host/classifiers/kinds.hpp"
#include "host/classifiers/members.hpp"
#include "kernels/cpu/columns.hpp"
#include "kernels/cpu/learning/common.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep {
namespace {

constexpr std::size_t folds_parameter = 1, positive_parameter = 2, ranks = 3;

// The best member has two votes and the negative class one of its own, so a majority of five is the rule.
kernels::Matrix ranked_shares(std::span<const RowLabels> labels, std::span<const std::size_t> best,
                              std::size_t positive) {
  kernels::Matrix shares(2, labels[0].size());
  for (std::size_t row = 0; row < shares.columns(); ++row) {
    double votes = 0;
    for (std::size_t rank = 0; rank < ranks; ++rank)
      votes += labels[best[rank]][row] != positive ? 0 : rank == 0 ? 2 : 1;
    shares(positive, row) = votes / 5;
    shares(1 - positive, row) = (5 - votes) / 5;
  }
  return shares;
}

// Each class's trials are dealt round the folds, in order.
std::vector<std::size_t> folds_of_rows(const kernels::Problem& problem, std::size_t folds) {
  std::vector<std::size_t> seen(2), dealt;
  for (std::size_t row = 0; row < problem.labels.size(); ++row)
    dealt.push_back(row % problem.windows == 0 ? seen[problem.labels[row]]++ % folds : dealt.back());
  if (std::ranges::min(seen) < 2)
    throw kernels::Unsolvable("ranking the members needs two training trials of each class");
  return dealt;
}

struct Ranking {
  // Throws Unsolvable.
  Ranking(const kernels::Problem& problem, std::span<const Point> points, std::size_t folds,
          const kernels::ScoreSink* sink)
      : panel(points), correct(panel.size()) {
    if (problem.classes != 2) throw kernels::Unsolvable("ranked-vote is for two classes");
    const std::vector<std::size_t> dealt = folds_of_rows(problem, folds);
    for (std::size_t fold = 0, last = std::ranges::max(dealt); fold <= last; ++fold) {
      kernels::Problem inner{.seed = problem.seed + fold + 1,
                             .cache_bytes = problem.cache_bytes,
                             .class_weights = problem.class_weights};
      std::vector<std::size_t> train, test;
      for (std::size_t row = 0; row < dealt.size(); ++row) (dealt[row] == fold ? test : train).push_back(row);
      for (const std::size_t row : train) inner.labels.push_back(problem.labels[row]);
      inner.train = kernels::cpu::select_columns(problem.train, train);
      inner.test = kernels::cpu::select_columns(problem.train, test);
      const auto& labels = panel.label(inner, sink);
      for (std::size_t member = 0; member < panel.size(); ++member) {
        for (std::size_t row = 0; row < test.size(); ++row) {
          if (labels[member][row] == problem.labels[test[row]]) ++correct[member][labels[member][row]];
        }
      }
    }
    if (!problem.class_weights.empty()) std::ranges::copy(problem.class_weights, weights.begin());
  }

  // Among equals, the earlier kind comes first.
  std::vector<std::size_t> best(std::size_t point) const {
    std::vector<std::size_t> members = panel.members_of(point);
    std::ranges::sort(members, {}, [&](std::size_t member) {
      return std::pair(-(correct[member][0] * weights[0] + correct[member][1] * weights[1]), member);
    });
    members.resize(ranks);
    return members;
  }

  Panel panel;
  std::vector<std::array<double, 2>> correct;  // each member's rows, by class
  std::array<double, 2> weights = {1, 1};
};

void score(const kernels::Problem& problem, std::span<const Point> points, kernels::ScoreSink& sink) {
  std::map<std::size_t, Ranking> rankings;  // by the number of folds
  try {
    for (const Point& point : points) {
      const std::size_t folds = as_count(point.values[folds_parameter]);
      rankings.try_emplace(folds, problem, points, folds, &sink);
    }
  } catch (const kernels::Unsolvable& error) {
    for (std::size_t point = 0; point < points.size(); ++point) sink.reject(point, error.what());
    return;
  }
  Panel panel(points);
  const auto& labels = panel.label(problem, &sink);
  for (std::size_t point = 0; point < points.size(); ++point) {
    const Values& values = points[point].values;
    const Ranking& ranking = rankings.at(as_count(values[folds_parameter]));
    Outcome outcome = panel.outcome(point);
    outcome.merge(ranking.panel.outcome(point));
    outcome.report(sink, point,
                   ranked_shares(labels, ranking.best(point), as_count(values[positive_parameter])));
  }
}

// The `positive` class (1 x 1), and a part for each of the three best members, the best first.
kernels::Fitted fit(const kernels::Problem& problem, const Point& point) {
  const Ranking ranking(problem, {&point, 1}, as_count(point.values[folds_parameter]), nullptr);
  if (const Outcome outcome = ranking.panel.outcome(0); !outcome.failure.empty())
    throw kernels::Unsolvable(outcome.failure);
  kernels::Fitted fitted;
  fitted.set_row("positive", {&point.values[positive_parameter], 1});
  for (const std::size_t member : ranking.best(0)) fitted.parts.push_back(ranking.panel.fit(member, problem));
  return fitted;
}

kernels::Scorer load(const kernels::Fitted& fitted, std::size_t features, std::size_t classes) {
  if (classes != 2 || fitted.parts.size() != ranks)
    throw kernels::Misfitted("a ranked vote has two classes and three members");
  const std::size_t positive = kernels::cpu::stored_index(fitted.array("positive", 1, 1)(0, 0), 0, 2);
  return [members = LoadedMembers(fitted, features, classes), positive](const kernels::Matrix& rows) {
    return ranked_shares(members.label(rows), members.all(), positive);
  };
}

double seconds(const FoldShape& shape, std::span<const Point> chain) {
  const Panel panel(chain);
  std::map<double, double> rankings;
  for (const Point& point : chain) {
    const double folds = point.values[folds_parameter], held = shape.rows / folds;
    if (!rankings.contains(folds))
      rankings[folds] = folds * panel.seconds({shape.rows - held, held, shape.features, 2});
  }
  double total = panel.seconds(shape);
  for (const auto& [folds, each] : rankings) total += each;
  return total;
}

double working_bytes(const FoldShape& shape, std::span<const Point> points) {
  FoldShape widest = shape;
  widest.test_rows = std::max(shape.test_rows, shape.rows / 2);
  return Panel(points).working_bytes(widest) + 8 * (shape.features + 4) * (shape.rows + 16);
}

}  // namespace

ClassifierKind ranked_vote_kind() {
  return {
      .name = "ranked-vote",
      .parameters = vote_parameters({"svm-linear", "knn", "gnb", "adaboost", "lda"}, ranks,
                                    {{.name = "rank_folds", .fallback = 3, .bounds = {2, 100, true}},
                                     {.name = "positive", .fallback = 1, .choices = {"first", "second"}}}),
      .score = score,
      .seconds = seconds,
      .working_bytes = working_bytes,
      .cache_bytes = member_cache_bytes,
      .is_random = true,  // a member may be
      .gives_probabilities = true,
      .fit = fit,
      .load = load,
      .needs_two_classes = true};
}

}  // namespace eegsweep
