// What the votes have in common. All points of a vote are one chain, so that each member's grid runs once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "host/classifiers/classifier.hpp"

namespace eegsweep {

// `members`, then `own`, then "kind.parameter" for every kind that can be a member.
Parameters vote_parameters(const std::vector<std::string>& usual_members, double fewest,
                           const Parameters& own = {});

// The worst that befell a point so far.
struct Outcome {
  bool converged = true;
  std::string failure;

  void merge(const Outcome& other);
  void report(kernels::ScoreSink& sink, std::size_t point, const kernels::Matrix& scores) const;
};

// A class for each test row.
using RowLabels = std::vector<std::uint8_t>;

RowLabels labels_of(const kernels::Matrix& scores);

// The distinct members of some points of a vote. A member is a kind with one of its points.
class Panel {
 public:
  explicit Panel(std::span<const Point> votes);

  std::size_t size() const { return outcomes_.size(); }
  // In the order of their kinds.
  const std::vector<std::size_t>& members_of(std::size_t vote) const { return members_[vote]; }

  // Each member's labels, valid until the next call. `outer` may cancel it.
  const std::vector<RowLabels>& label(const kernels::Problem& problem, const kernels::ScoreSink* outer);
  // Over all problems so far. The labels of a member that failed mean nothing.
  Outcome outcome(std::size_t vote) const;

  // The kind's name in `bytes`, and its model as the only part.
  kernels::Fitted fit(std::size_t member, const kernels::Problem& problem) const;

  double seconds(const FoldShape& shape) const;
  double working_bytes(const FoldShape& shape) const;

 private:
  struct Seat {
    const ClassifierKind* kind;
    std::vector<Point> points;  // sorted by chain
    std::size_t first;          // the member that is its first point
  };

  std::vector<Seat> seats_;
  std::vector<std::vector<std::size_t>> members_;
  std::vector<RowLabels> labels_;
  std::vector<Outcome> outcomes_;
};

// From the parts of a model, of which there must be at least one.
class LoadedMembers {
 public:
  LoadedMembers(const kernels::Fitted& fitted, std::size_t features, std::size_t classes);

  std::vector<RowLabels> label(const kernels::Matrix& rows) const;
  // 0, 1 and so on.
  const std::vector<std::size_t>& all() const { return all_; }

 private:
  std::vector<kernels::Scorer> scorers_;
  std::vector<std::size_t> all_;
};

// The most that any member's kind could use.
double member_cache_bytes(const FoldShape& shape);

}  // namespace eegsweep
