// A stream asks whether a row is of one class. Members vote within each channel, then the channels vote, and
// the row gets the class of the only stream that says yes.
#include <iterator>
#include <map>

#include "host/classifiers/kinds.hpp"
#include "host/classifiers/members.hpp"
#include "kernels/cpu/learning/common.hpp"
#include "kernels/random.hpp"

namespace eegsweep {
namespace {

using kernels::Matrix;
using kernels::cpu::select_rows;
using FeatureList = std::vector<std::size_t>;

// The features that each channel of a stream sees.
std::vector<FeatureList> channels_of(const kernels::Problem& problem, int target) {
  const auto origin_of = [&](std::size_t feature) {
    return problem.origins.empty() ? kernels::Origin() : problem.origins[feature];
  };
  const auto is_for_stream = [&](const kernels::Origin& origin) {
    return origin.target < 0 || origin.target == target;
  };
  // A selection of features may have left the stream none, and then it takes the others'.
  const bool takes_all = std::ranges::none_of(problem.origins, is_for_stream);
  std::map<int, FeatureList> by_channel;
  FeatureList common;
  for (std::size_t feature = 0; feature < problem.train.rows(); ++feature) {
    const kernels::Origin origin = origin_of(feature);
    if (takes_all || is_for_stream(origin))
      (origin.channel < 0 ? common : by_channel[origin.channel]).push_back(feature);
  }
  if (by_channel.empty()) return {common};
  std::vector<FeatureList> channels;
  for (const auto& [channel, own] : by_channel)
    std::ranges::merge(own, common, std::back_inserter(channels.emplace_back()));
  return channels;
}

// Without features. The class, which is label 1, weighs as much as all the others if the classes weigh alike.
kernels::Problem stream_problem(const kernels::Problem& problem, int target) {
  kernels::Problem stream{.cache_bytes = problem.cache_bytes, .class_weights = {0, 0}};
  const std::vector<double> weights = kernels::cpu::row_weights(problem);
  std::vector<double> rows(2);
  for (std::size_t row = 0; row < weights.size(); ++row) {
    const int side = stream.labels.emplace_back(problem.labels[row] == target ? 1 : 0);
    stream.class_weights[side] += weights[row];
    rows[side] += 1;
  }
  const double classes = problem.classes;
  stream.class_weights[0] = stream.class_weights[0] / rows[0] * classes / (2 * (classes - 1));
  stream.class_weights[1] = stream.class_weights[1] / rows[1] * classes / 2;
  return stream;
}

// Calls `visit` with the stream's class, the channel's features, and its problem.
template <class Visit>
void for_each_channel(const kernels::Problem& problem, const Visit& visit) {
  kernels::Random seeds(problem.seed);
  for (int target = 0; target < problem.classes; ++target) {
    kernels::Problem part = stream_problem(problem, target);
    for (const FeatureList& features : channels_of(problem, target)) {
      part.train = select_rows(problem.train, features);
      if (problem.test.rows() > 0) part.test = select_rows(problem.test, features);
      part.seed = seeds.next();
      visit(static_cast<std::size_t>(target), features, part);
    }
  }
}

// For each stream and row, the channels that say yes less those that do not.
void add_channel(std::span<const RowLabels> labels, std::span<const std::size_t> members,
                 std::span<double> leads) {
  for (std::size_t row = 0; row < leads.size(); ++row) {
    std::size_t ayes = 0;
    for (const std::size_t member : members) ayes += labels[member][row];
    leads[row] += 2 * ayes > members.size() ? 1 : -1;
  }
}

// The streams that say yes share the score, and all do if none does.
Matrix stream_shares(Matrix leads) {
  for (std::size_t row = 0; row < leads.columns(); ++row) {
    double ayes = 0;
    for (std::size_t target = 0; target < leads.rows(); ++target)
      ayes += leads(target, row) = leads(target, row) > 0 ? 1 : 0;
    for (std::size_t target = 0; target < leads.rows(); ++target)
      leads(target, row) = ayes > 0 ? leads(target, row) / ayes : 1 / static_cast<double>(leads.rows());
  }
  return leads;
}

void score(const kernels::Problem& problem, std::span<const Point> points, kernels::ScoreSink& sink) {
  Panel panel(points);
  std::vector<Matrix> leads(points.size(), Matrix(problem.classes, problem.test.columns()));
  for_each_channel(problem,
                   [&](std::size_t target, const FeatureList& /*features*/, const kernels::Problem& part) {
                     const auto& labels = panel.label(part, &sink);
                     for (std::size_t point = 0; point < points.size(); ++point)
                       add_channel(labels, panel.members_of(point), leads[point].row(target));
                   });
  for (std::size_t point = 0; point < points.size(); ++point)
    panel.outcome(point).report(sink, point, stream_shares(std::move(leads[point])));
}

// A part for each class, in which there is one for each channel: its `features` (1 x their number), and a
// part for each member.
kernels::Fitted fit(const kernels::Problem& problem, const Point& point) {
  const Panel panel({&point, 1});
  kernels::Fitted fitted;
  fitted.parts.resize(problem.classes);
  for_each_channel(problem,
                   [&](std::size_t target, const FeatureList& features, const kernels::Problem& part) {
                     kernels::Fitted& channel = fitted.parts[target].parts.emplace_back();
                     channel.set_row("features", std::vector<double>(features.begin(), features.end()));
                     for (const std::size_t member : panel.members_of(0))
                       channel.parts.push_back(panel.fit(member, part));
                   });
  return fitted;
}

struct LoadedChannel {
  std::size_t target;
  FeatureList features;
  LoadedMembers members;
};

kernels::Scorer load(const kernels::Fitted& fitted, std::size_t features, std::size_t classes) {
  if (fitted.parts.size() != classes) throw kernels::Misfitted("the streams do not match the classes");
  std::vector<LoadedChannel> channels;
  for (std::size_t target = 0; target < classes; ++target) {
    if (fitted.parts[target].parts.empty()) throw kernels::Misfitted("a stream has no channels");
    for (const kernels::Fitted& channel : fitted.parts[target].parts) {
      FeatureList seen;
      for (const double feature : channel.array("features", 1).row(0))
        seen.push_back(kernels::cpu::stored_index(feature, 0, features));
      if (seen.empty()) throw kernels::Misfitted("a channel has no features");
      channels.push_back({target, seen, LoadedMembers(channel, seen.size(), 2)});
    }
  }
  return [channels = std::move(channels), classes](const Matrix& rows) {
    Matrix leads(classes, rows.columns());
    for (const auto& [target, seen, members] : channels)
      add_channel(members.label(select_rows(rows, seen)), members.all(), leads.row(target));
    return stream_shares(std::move(leads));
  };
}

// A shape does not say how its features divide, so this takes each to serve one stream, in channels of six.
double seconds(const FoldShape& shape, std::span<const Point> chain) {
  const double seen = std::min(shape.features, 6.0);
  return std::max(shape.classes, shape.features / seen) *
         Panel(chain).seconds({shape.rows, shape.test_rows, seen, 2});
}

// At worst there is one channel.
double working_bytes(const FoldShape& shape, std::span<const Point> points) {
  return Panel(points).working_bytes({shape.rows, shape.test_rows, shape.features, 2}) +
         16 * (shape.features + 2) * (shape.rows + shape.test_rows + 16) +
         8 * shape.classes * (shape.test_rows + 16) * static_cast<double>(points.size());
}

}  // namespace

ClassifierKind multilevel_vote_kind() {
  return {.name = "multilevel-vote",
          .parameters = vote_parameters({"svm-linear", "knn", "lda", "gnb", "tree"}, 1),
          .score = score,
          .seconds = seconds,
          .working_bytes = working_bytes,
          .cache_bytes = member_cache_bytes,
          .is_random = true,  // a member may be
          .gives_probabilities = true,
          .abstains = true,
          .fit = fit,
          .load = load};
}

}  // namespace eegsweep
