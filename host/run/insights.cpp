#include "host/run/insights.hpp"

#include <algorithm>

#include "host/data/prepare.hpp"
#include "host/plan/signals.hpp"
#include "host/run/csp_patterns.hpp"
#include "host/run/description.hpp"
#include "host/run/feature_views.hpp"
#include "host/store/notes.hpp"
#include "host/support/threads.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep {
namespace {

// Each costs another reading of its recordings, and a report has no room for more.
constexpr std::size_t most_insight_subjects = 12;

// The settings of the features that each view is for, if the sweep has such.
struct Views {
  const Settings *spectra = nullptr, *correlations = nullptr;

  std::string key() const {
    return (spectra != nullptr ? "|spectra " + features_key(*spectra) : "") +
           (correlations != nullptr ? "|correlations " + features_key(*correlations) : "");
  }
};

Views views_of(const Sweep& sweep, const Settings& best) {
  const auto first = [&](const auto& suits) -> const Settings* {
    if (suits(best)) return &best;
    const auto found = std::ranges::find_if(sweep.features, suits);
    return found == sweep.features.end() ? nullptr : &*found;
  };
  Views views{first([](const Settings& own) { return own.text("kind") == "spectrum"; }),
              first([](const Settings& own) { return own["pca"] > 0; })};
  if (views.correlations == nullptr)
    views.correlations = first([](const Settings& own) { return own.text("kind") == "amplitude"; });
  return views;
}

Insights insights_of(const Study& study, const Branch& branch, const Views& views) {
  const Sweep& sweep = study.sweep;
  const Subject& subject = study.subjects[branch.subject];
  StageTimes unused;
  const auto signals = prepare_trials(
      subject, sweep.filters[branch.filter], [&] { return read_trials(subject); }, unused);
  const WindowedTrials trials = windowed_trials(sweep, subject, branch, signals);
  const Partition partition = untested_partition(subject, sweep.classes.size());
  Insights insights;
  const auto unless_unsolvable = [](const std::function<void()>& view) {
    try {
      view();
    } catch (const kernels::Unsolvable&) {
      return;  // the table's rows give the reason
    }
  };
  if (views.spectra != nullptr)
    unless_unsolvable(
        [&] { insights.spectra = test_spectra(trials, partition, *views.spectra, sweep.classes); });
  if (views.correlations != nullptr) {
    unless_unsolvable([&] {
      insights.correlations = correlate_features(trials, partition, *views.correlations, sweep.classes);
    });
  }
  unless_unsolvable([&] { insights.patterns = csp_patterns(trials, partition, sweep.classes); });
  if (insights.patterns && insights.patterns->components.empty()) insights.patterns.reset();
  return insights;
}

}  // namespace

void add_insights(Searcher& searcher, Pick best, Findings& findings) {
  const Study& study = searcher.study();
  StoreWriter& store = searcher.ledger().store();
  const Views views = views_of(study.sweep, study.sweep.features[best.series.features]);
  // Stored at the end, so that no lock is held while recordings are read.
  Notes fresh;
  for (std::size_t subject = 0; subject < std::min(study.subjects.size(), most_insight_subjects); ++subject) {
    best.series.branch.subject = subject;
    const std::string key =
        insight_key(study, searcher.ledger().series_key(best.series) + views.key(), subject);
    const auto memo = store.recall(key);
    std::optional<Insights> insights = memo ? insights_in(*memo) : std::nullopt;
    if (!insights) {
      with_threads(searcher.outcome().threads,
                   [&] { insights = insights_of(study, best.series.branch, views); });
      fresh[key] = memo_of(*insights);
    }
    if (insights->patterns)
      insights->patterns->configuration = configuration_cells(study.sweep, best.series, best.point);
    findings.subjects[subject].insights = std::move(*insights);
  }
  store.transaction([&] {
    for (const auto& [key, memo] : fresh) store.remember(key, memo);
  });
}

}  // namespace eegsweep
