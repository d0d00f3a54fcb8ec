#include "host/classifiers/members.hpp"

#include <map>

#include "host/classifiers/grid.hpp"
#include "host/classifiers/kinds.hpp"
#include "kernels/cpu/learning/common.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep {
namespace {

bool has_member(const Values& vote, std::size_t kind) {
  return (static_cast<std::uint64_t>(vote[0]) >> kind & 1) != 0;
}

struct LabelSink : kernels::ScoreSink {
  void accept(std::size_t point, const kernels::Matrix& scores, bool converged) override {
    labels[point] = labels_of(scores);
    outcomes[point].converged = outcomes[point].converged && converged;
  }
  void reject(std::size_t point, std::string_view reason) override {
    labels[point].assign(rows, 0);
    outcomes[point].merge({true, kind->name + ": " + std::string(reason)});
  }
  void throw_if_cancelled() const override {
    if (outer != nullptr) outer->throw_if_cancelled();
  }

  const ClassifierKind* kind = nullptr;
  const kernels::ScoreSink* outer = nullptr;
  std::size_t rows = 0;
  std::span<RowLabels> labels;
  std::span<Outcome> outcomes;
};

}  // namespace

Parameters vote_parameters(const std::vector<std::string>& usual_members, double fewest,
                           const Parameters& own) {
  Parameters all = {{.name = "members", .bounds = {fewest}}};
  all.insert(all.end(), own.begin(), own.end());
  for (const ClassifierKind& kind : member_kinds()) {
    for (Parameter parameter : kind.parameters) {
      parameter.name = kind.name + '.' + parameter.name;
      parameter.splits_chains = false;
      parameter.applies = [bit = all[0].elements.size()](const Settings& vote) {
        return has_member(vote.values(), bit);
      };
      all.push_back(std::move(parameter));
    }
    all[0].elements.push_back(kind.name);
  }
  all[0].fallback = set_of(all[0], usual_members);
  return all;
}

void Outcome::merge(const Outcome& other) {
  converged = converged && other.converged;
  if (failure.empty()) failure = other.failure;
}

void Outcome::report(kernels::ScoreSink& sink, std::size_t point, const kernels::Matrix& scores) const {
  if (failure.empty()) return sink.accept(point, scores, converged);
  sink.reject(point, failure);
}

RowLabels labels_of(const kernels::Matrix& scores) {
  RowLabels labels(scores.columns());
  for (std::size_t row = 0; row < labels.size(); ++row)
    labels[row] = static_cast<std::uint8_t>(kernels::cpu::label_of_row(scores, row));
  return labels;
}

Panel::Panel(std::span<const Point> votes) : members_(votes.size()) {
  std::size_t remaining = 0;  // the values from this kind's to the end of a point's
  for (const ClassifierKind& kind : member_kinds()) remaining += kind.parameters.size();
  for (std::size_t bit = 0; bit < member_kinds().size(); ++bit) {
    const ClassifierKind& kind = member_kinds()[bit];
    std::map<Values, std::vector<std::size_t>> users;
    for (std::size_t vote = 0; vote < votes.size(); ++vote) {
      const auto own = std::span(votes[vote].values).last(remaining).first(kind.parameters.size());
      if (has_member(votes[vote].values, bit)) users[Values(own.begin(), own.end())].push_back(vote);
    }
    remaining -= kind.parameters.size();
    if (users.empty()) continue;
    std::vector<Point> points;
    for (const auto& [values, user] : users) points.push_back({values});
    seats_.push_back({&kind, sorted_by_chain(kind, std::move(points)), size()});
    for (const Point& point : seats_.back().points) {
      for (const std::size_t vote : users[point.values]) members_[vote].push_back(size());
      outcomes_.emplace_back();
    }
  }
  labels_.resize(size());
}

const std::vector<RowLabels>& Panel::label(const kernels::Problem& problem, const kernels::ScoreSink* outer) {
  LabelSink sink;
  sink.outer = outer;
  sink.rows = problem.test.columns();
  for (const Seat& seat : seats_) {
    sink.throw_if_cancelled();
    sink.kind = seat.kind;
    sink.labels = std::span(labels_).subspan(seat.first);
    sink.outcomes = std::span(outcomes_).subspan(seat.first);
    seat.kind->score(problem, seat.points, sink);
  }
  return labels_;
}

Outcome Panel::outcome(std::size_t vote) const {
  Outcome all;
  for (const std::size_t member : members_[vote]) all.merge(outcomes_[member]);
  return all;
}

kernels::Fitted Panel::fit(std::size_t member, const kernels::Problem& problem) const {
  const Seat& seat = *std::ranges::find_if(
      seats_, [&](const Seat& each) { return member < each.first + each.points.size(); });
  if (seat.kind->fit == nullptr) throw kernels::Unsolvable(seat.kind->name + " cannot be kept in a model");
  return {.bytes = seat.kind->name, .parts = {seat.kind->fit(problem, seat.points[member - seat.first])}};
}

double Panel::seconds(const FoldShape& shape) const {
  double total = 2e-9 * shape.test_rows * static_cast<double>((seats_.size() + 1) * members_.size());
  for (const Seat& seat : seats_) {
    for (std::span<const Point> rest = seat.points; !rest.empty();) {
      const auto chain = first_chain(*seat.kind, rest);
      total += seat.kind->seconds(shape, chain);
      rest = rest.subspan(chain.size());
    }
  }
  return total;
}

double Panel::working_bytes(const FoldShape& shape) const {
  double most = 0;
  for (const Seat& seat : seats_) most = std::max(most, seat.kind->working_bytes(shape, seat.points));
  return most + (shape.test_rows + 256) * static_cast<double>(size()) +
         128 * static_cast<double>(members_.size());
}

LoadedMembers::LoadedMembers(const kernels::Fitted& fitted, std::size_t features, std::size_t classes) {
  if (fitted.parts.empty()) throw kernels::Misfitted("a vote has no members");
  for (const kernels::Fitted& member : fitted.parts) {
    const auto kind = std::ranges::find(member_kinds(), member.bytes, &ClassifierKind::name);
    if (kind == member_kinds().end() || kind->load == nullptr || member.parts.size() != 1)
      throw kernels::Misfitted("a member of a vote is not a known classifier");
    all_.push_back(scorers_.size());
    scorers_.push_back(kind->load(member.parts[0], features, classes));
  }
}

std::vector<RowLabels> LoadedMembers::label(const kernels::Matrix& rows) const {
  std::vector<RowLabels> labels;
  for (const kernels::Scorer& scorer : scorers_) labels.push_back(labels_of(scorer(rows)));
  return labels;
}

double member_cache_bytes(const FoldShape& shape) {
  double most = 0;
  for (const ClassifierKind& kind : member_kinds()) {
    if (kind.cache_bytes != nullptr) most = std::max(most, kind.cache_bytes(shape));
  }
  return most;
}

}  // namespace eegsweep
