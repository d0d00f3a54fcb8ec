#include "host/classifiers/kinds.hpp"
#include "host/classifiers/members.hpp"

namespace eegsweep {
namespace {

kernels::Matrix vote_shares(std::span<const RowLabels> labels, std::span<const std::size_t> members,
                            std::size_t classes) {
  kernels::Matrix shares(classes, labels[0].size());
  for (const std::size_t member : members) {
    for (std::size_t row = 0; row < shares.columns(); ++row)
      shares(labels[member][row], row) += 1 / static_cast<double>(members.size());
  }
  return shares;
}

void score(const kernels::Problem& problem, std::span<const Point> points, kernels::ScoreSink& sink) {
  Panel panel(points);
  const auto& labels = panel.label(problem, &sink);
  for (std::size_t point = 0; point < points.size(); ++point)
    panel.outcome(point).report(sink, point, vote_shares(labels, panel.members_of(point), problem.classes));
}

// A part for each member.
kernels::Fitted fit(const kernels::Problem& problem, const Point& point) {
  const Panel panel({&point, 1});
  kernels::Fitted fitted;
  for (const std::size_t member : panel.members_of(0)) fitted.parts.push_back(panel.fit(member, problem));
  return fitted;
}

kernels::Scorer load(const kernels::Fitted& fitted, std::size_t features, std::size_t classes) {
  return [members = LoadedMembers(fitted, features, classes), classes](const kernels::Matrix& rows) {
    return vote_shares(members.label(rows), members.all(), classes);
  };
}

double seconds(const FoldShape& shape, std::span<const Point> chain) { return Panel(chain).seconds(shape); }

double working_bytes(const FoldShape& shape, std::span<const Point> points) {
  return Panel(points).working_bytes(shape);
}

}  // namespace

ClassifierKind vote_kind() {
  return {.name = "vote",
          .parameters = vote_parameters({"svm-linear", "knn", "lda", "gnb", "tree"}, 2),
          .score = score,
          .seconds = seconds,
          .working_bytes = working_bytes,
          .cache_bytes = member_cache_bytes,
          .is_random = true,  // a member may be
          .gives_probabilities = true,
          .fit = fit,
          .load = load};
}

}  // namespace eegsweep
