#include "kernels/cpu/one_against_one.hpp"

#include <cmath>
#include <string>
#include <vector>

#include "kernels/cpu/columns.hpp"

namespace eegsweep::kernels::cpu {
namespace {

struct Tally {
  Matrix votes, decisions;  // classes x test rows
  bool converged = true;
  std::string failure;
};

struct PairSink : ScoreSink {
  PairSink(std::vector<Tally>& all, int first_class, int second_class)
      : tallies(all), first(first_class), second(second_class) {}

  void accept(std::size_t point, const Matrix& scores, bool converged) override {
    Tally& tally = tallies[point];
    tally.converged = tally.converged && converged;
    for (std::size_t row = 0; row < scores.columns(); ++row) {
      const double decision = scores(1, row);
      tally.votes(decision > 0 ? second : first, row) += 1;
      tally.decisions(first, row) -= decision;
      tally.decisions(second, row) += decision;
    }
  }

  void reject(std::size_t point, std::string_view reason) override { tallies[point].failure = reason; }

  std::vector<Tally>& tallies;
  int first, second;
};

const Matrix& final_scores(Tally& tally) {
  for (std::size_t label = 0; label < tally.votes.rows(); ++label) {
    for (std::size_t row = 0; row < tally.votes.columns(); ++row) {
      const double sum = tally.decisions(label, row);
      tally.votes(label, row) += sum / (3 * (std::abs(sum) + 1));
    }
  }
  return tally.votes;
}

}  // namespace

Problem pair_problem(const Problem& problem, int first, int second) {
  Problem pair{.test = problem.test, .seed = problem.seed, .cache_bytes = problem.cache_bytes};
  if (!problem.class_weights.empty())
    pair.class_weights = {problem.class_weights[first], problem.class_weights[second]};
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < problem.labels.size(); ++row) {
    if (problem.labels[row] != first && problem.labels[row] != second) continue;
    rows.push_back(row);
    pair.labels.push_back(problem.labels[row] == second ? 1 : 0);
  }
  pair.train = select_columns(problem.train, rows);
  return pair;
}

Matrix join_pairs(std::span<const Matrix> scores, int classes) {
  if (classes == 2) return scores[0];
  const Matrix zeros(classes, scores[0].columns());
  std::vector<Tally> tallies = {{zeros, zeros}};
  auto next = scores.begin();
  for (int first = 0; first < classes; ++first) {
    for (int second = first + 1; second < classes; ++second)
      PairSink(tallies, first, second).accept(0, *next++, true);
  }
  return final_scores(tallies[0]);
}

void one_against_one(const Problem& problem, std::size_t points, const TwoClassGrid& grid, ScoreSink& sink) {
  if (problem.classes == 2) return grid(problem, sink);

  const Matrix zeros(problem.classes, problem.test.columns());
  std::vector<Tally> tallies(points, Tally{zeros, zeros});
  for (int first = 0; first < problem.classes; ++first) {
    for (int second = first + 1; second < problem.classes; ++second) {
      sink.throw_if_cancelled();
      PairSink pair_sink(tallies, first, second);
      grid(pair_problem(problem, first, second), pair_sink);
    }
  }
  for (std::size_t point = 0; point < points; ++point) {
    Tally& tally = tallies[point];
    if (!tally.failure.empty()) {
      sink.reject(point, tally.failure);
      continue;
    }
    sink.accept(point, final_scores(tally), tally.converged);
  }
}

}  // namespace eegsweep::kernels::cpu
