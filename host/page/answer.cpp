#include <algorithm>
#include <cmath>

#include "host/page/sections.hpp"
#include "host/support/text.hpp"

namespace eegsweep::page {
namespace {

using analysis::Comparison;
using analysis::Digest;
using analysis::Estimate;
using analysis::NestedKind;

// What the section says, gathered by its three questions.
struct Answer {
  Metric metric;  // of its accuracies
  Html cards, paragraphs;
  Table table;

  void card(const std::string& label, const std::string& value, const std::string& note,
            const Html& mark = {}) {
    cards += html(R"(<div class="card"><dt>{}</dt><dd class="value">{}</dd><dd>{}{}</dd></div>)", label,
                  value, note, mark);
  }

  void record(const std::string& figure, bool is_biased, std::size_t subjects, double value,
              statistics::Interval interval, double p_value = analysis::undefined) {
    table.start_row();
    table.add("figure", "", text_cell(figure));
    table.add("selection_biased", "", text_cell(is_biased ? "yes" : "no"));
    table.add("subjects", "", count_cell(subjects));
    table.add("value", "", number_cell(value));
    table.add_interval("value", interval, number_cell);
    table.add("p_value", "", p_cell(p_value));
  }
};

std::string interval_words(const statistics::Interval& interval, std::string (*number)(double)) {
  if (std::isnan(interval.low)) return "the same for all subjects";
  return fmt::format("95% interval {} to {}", number(interval.low), number(interval.high));
}

std::string tuning_words(const Digest& digest, NestedKind kind) {
  if (digest.subjects() == 1 || digest.header().protocol.pools_subjects) return "";
  return kind == &SubjectFindings::own ? " with a configuration chosen for each subject"
                                       : " with one configuration chosen for all subjects";
}

Estimate say_nested(const Digest& digest, NestedKind leading, Answer& answer) {
  const auto recorded = [&](NestedKind kind) {
    const Estimate estimate =
        analysis::estimate(digest, analysis::accuracies(digest, kind, answer.metric), answer.metric);
    if (estimate.subjects > 0) {
      answer.record(
          (kind == &SubjectFindings::own ? "nested_own_" : "nested_shared_") + name_of(answer.metric), false,
          estimate.subjects, estimate.accuracy, estimate.interval);
    }
    return estimate;
  };
  const NestedKind other =
      leading == &SubjectFindings::own ? &SubjectFindings::shared : &SubjectFindings::own;
  const Estimate first = recorded(leading), second = recorded(other);
  answer.card("Honest " + metric_words(answer.metric), percent(first.accuracy),
              interval_words(first.interval, percent));
  const bool pools = digest.header().protocol.pools_subjects;
  Html words =
      html("<b>On {}, expect {}</b>{} ({}).", pools ? "a new subject" : "new trials", percent(first.accuracy),
           tuning_words(digest, leading), interval_words(first.interval, percent));
  if (second.subjects > 1 && !pools) {
    words += html(" Expect {}{} ({}).", percent(second.accuracy), tuning_words(digest, other),
                  interval_words(second.interval, percent));
  }
  if (first.subjects < digest.subjects())
    words += html(" This is from {} of the subjects.", grouped_digits(first.subjects));
  answer.paragraphs += html(
      "<p>{} This is nested validation: the whole search was repeated within each training set, and its "
      "choice was tested on trials that it had not seen.</p>\n",
      words);
  return first;
}

void say_accuracy(const Material& material, Answer& answer) {
  const Digest& digest = material.digest;
  const Estimate best =
      analysis::estimate(digest, analysis::accuracies(digest, material.best(), answer.metric), answer.metric);
  const bool balances = answer.metric == Metric::balanced_accuracy;
  if (balances) {
    answer.paragraphs += html(
        "<p>The classes differ in size, so the accuracies in this section are balanced: each class counts "
        "the same.</p>\n");
  }
  Estimate shown = best;
  const NestedKind leading = analysis::leading_kind(digest);
  if (leading != nullptr)
    shown = say_nested(digest, leading, answer);
  else if (material.selects())
    answer.card("Best " + metric_words(answer.metric), percent(best.accuracy), "too high as a forecast",
                material.bias());
  else
    answer.card(balances ? "Balanced accuracy" : "Accuracy", percent(best.accuracy),
                interval_words(best.interval, percent));
  answer.card("Chance", percent(shown.chance),
              balances ? "each class’s equal share" : "the largest class’s share");
  answer.record("best_" + name_of(answer.metric), material.selects(), best.subjects, best.accuracy,
                best.interval);
  answer.record("chance", false, shown.subjects, shown.chance, {analysis::undefined, analysis::undefined});

  Html words =
      html("The {}configuration scored {}{}{}.", material.selects() ? "best " : "", percent(best.accuracy),
           material.bias(), best.subjects > 1 ? ", as a mean over " + counted(best.subjects, "subject") : "");
  if (best.subjects < digest.subjects())
    words += html(" It has no figure for {} more.", grouped_digits(digest.subjects() - best.subjects));
  words += material.selects() ? html(" The folds that scored it also chose it, so its luck is in the score.")
                              : html(" Nothing was selected, so there is no selection bias.");
  const double balanced_chance = digest.summary().balanced_chance;
  if (best.chance > balanced_chance + 1e-9) {
    words += html(" The classes differ in size; its balanced accuracy was {}, where chance is {}.",
                  percent(digest.score(material.best(), Metric::balanced_accuracy).mean()),
                  percent(balanced_chance));
  }
  answer.paragraphs += html("<p>{}</p>\n", words);
}

const Significance* overall_significance(const Digest& digest) {
  const Findings& findings = digest.table().findings();
  const auto& found = findings.significance || digest.subjects() > 1 ? findings.significance
                                                                     : findings.subjects[0].significance;
  return found ? &*found : nullptr;
}

void say_significance(const Material& material, Answer& answer) {
  const Significance* found = overall_significance(material.digest);
  if (found == nullptr) return answer.card("Better than chance?", "Not tested", "no permutation test");
  const Metric metric = material.digest.header().protocol.metric;
  const std::size_t permutations = found->null_scores.size();
  const double least_p = 1 / static_cast<double>(permutations + 1);
  const bool is_significant = found->p_value <= significance_level;
  answer.card("Better than chance?", is_significant ? "Yes" : "Not proven",
              fmt::format("{}, from {}", p_phrase(found->p_value), counted(permutations, "permutation")));
  answer.record("best_" + name_of(metric) + "_against_permutations", material.selects(),
                material.digest.score(material.best()).subjects, found->score,
                {analysis::undefined, analysis::undefined}, found->p_value);
  answer.paragraphs += html(
      "<p><b>{}</b> ({}{}). With the labels permuted, the same search reached a best {} of {} on average, "
      "against {} with the true labels. This p-value allows for the whole search.</p>\n",
      is_significant ? "The result is better than chance" : "Chance cannot be ruled out",
      p_phrase(found->p_value),
      found->p_value < least_p + 1e-12
          ? ", the least that " + counted(permutations, "permutation") + " can give"
          : "",
      metric_words(metric), score_text(analysis::defined_mean(found->null_scores), metric),
      score_text(found->score, metric));
}

void say_nested_windows(const Comparison& gain, Answer& answer) {
  const bool is_clear = gain.test.p_value<significance_level, helped = gain.test.rank_biserial> 0;
  const bool is_tested =
      gain.pairs > 1 && !std::isnan(gain.test.p_value) && !std::isnan(gain.test.rank_biserial);
  answer.card("Did windows help?",
              !is_clear ? "Not proven"
              : helped  ? "Yes"
                        : "No, they hurt",
              points(gain.gain) + " points" + (is_tested ? ", " + p_phrase(gain.test.p_value) : ""));
  answer.record("nested_window_gain", false, gain.pairs, gain.gain, gain.interval, gain.test.p_value);
  const std::string test =
      is_tested ? fmt::format(" ({}; Wilcoxon {} over {}; rank-biserial r = {})",
                              interval_words(gain.interval, points), p_phrase(gain.test.p_value),
                              counted(gain.pairs, "subject"), decimals(gain.test.rank_biserial, 2))
                : "";
  answer.paragraphs += html(
      "<p><b>{}</b> In nested validation, voting among windows gave {} and whole trials {}: a difference of "
      "{} points{}. {}</p>\n",
      !is_clear ? "Windows made no proven difference."
      : helped  ? "Windows helped."
                : "Windows did harm.",
      percent(gain.first), percent(gain.second), points(gain.gain), test, too_few(gain.pairs, "subject", 1));
}

void say_table_windows(const Digest& digest, Answer& answer) {
  struct Side {
    analysis::Score score;
    std::size_t best = 0, candidates = 0;
  } windowed, whole;
  for (const analysis::Series& series : digest.series()) {
    Side& side = digest.schemes()[series.scheme].is_control() ? whole : windowed;
    side.candidates += series.points;
    for (std::size_t index = series.first; index < series.first + series.points; ++index) {
      if (digest.score(index).beats(side.score)) side = {digest.score(index), index, side.candidates};
    }
  }
  if (windowed.score.subjects == 0 || whole.score.subjects == 0) return;
  const Comparison gain = analysis::compare(analysis::accuracies(digest, windowed.best, answer.metric),
                                            analysis::accuracies(digest, whole.best, answer.metric));
  if (gain.pairs == 0) return;
  // Two configurations that were both fixed beforehand can be compared as they are.
  const bool is_biased = std::max(digest.header().configurations, digest.header().protocol.search.tried) > 2;
  const bool is_ahead = gain.gain > 1e-9;
  const Html mark{is_biased ? bias_mark : ""};
  answer.card("Did windows help?", is_ahead ? "Perhaps" : "No sign of it", points(gain.gain) + " points",
              mark);
  answer.record("window_gain", is_biased, gain.pairs, gain.gain, gain.interval);
  answer.paragraphs += html(
      "<p><b>Windows {} whole trials in this table{}.</b> The best with voting scored {}, and the best on "
      "whole trials {}{}{}.{}</p>\n",
      is_ahead ? "beat" : "did not beat",
      digest.header().protocol.metric == answer.metric ? "" : ", by " + metric_words(answer.metric),
      percent(gain.first), percent(gain.second),
      gain.pairs < digest.subjects() ? ", on the " + counted(gain.pairs, "subject") + " with both" : "", mark,
      is_biased ? fmt::format(" The first is the best of {} and the second of {}, both chosen on the folds "
                              "that score them, so they need not be too high by the same amount.",
                              counted(windowed.candidates, "configuration"), grouped_digits(whole.candidates))
                : "");
}

void say_windows(const Digest& digest, Answer& answer) {
  const Comparison nested =
      analysis::compare(analysis::accuracies(digest, &SubjectFindings::windowed, answer.metric),
                        analysis::accuracies(digest, &SubjectFindings::control, answer.metric));
  nested.pairs > 0 ? say_nested_windows(nested, answer) : say_table_windows(digest, answer);
}

void add_advice(const Material& material, Document& document) {
  const Protocol& protocol = material.digest.header().protocol;
  const bool lacks_nested = material.selects() && analysis::leading_kind(material.digest) == nullptr;
  const bool lacks_p = overall_significance(material.digest) == nullptr;
  if (!lacks_nested && !lacks_p) return;
  const std::string lines = std::string(lacks_nested && protocol.inner_folds == 0 ? "nested = 5\n" : "") +
                            (lacks_p && protocol.permutations == 0 ? "permutations = 99\n" : "");
  const Html start = html("<b>This folder holds no {}{}{}.</b>", lacks_nested ? "honest accuracy" : "",
                          lacks_nested && lacks_p ? " and no " : "", lacks_p ? "p-value" : "");
  document.warning(
      lines.empty()
          ? html("{} The sweep asks for that, but its run has not got so far. Run the same command again.",
                 start)
          : html("{} Add this under <code>[cv]</code> in the sweep file, and run the same command again. The "
                 "rows that are stored are reused.<pre>{}</pre>",
                 start, lines));
}

void add_cautions(const Digest& digest, Document& document) {
  const Summary& summary = digest.summary();
  if (digest.header().labels_shuffled) {
    document.warning(
        html("<b>The labels were shuffled.</b> Everything here shows what the search finds where there is no "
             "signal. The mean accuracy over all rows is {}, and chance is {}.",
             percent(summary.mean_accuracy), percent(summary.chance)));
  }
  if (!digest.is_complete()) {
    document.warning(
        html("<b>The run is not finished:</b> it has {} of {}. Every figure may change. Run the same command "
             "to go on.",
             grouped_digits(summary.rows), counted(digest.table().planned_rows(), "row")));
  }
  if (!summary.best && summary.rows > 0)
    document.warning(
        html(R"(<b>Every row failed.</b> The reasons are under <a href="#warnings">Warnings</a>.)"));
}

}  // namespace

void add_answer(const Material& material, Document& document) {
  const Digest& digest = material.digest;
  document.section("answer", "The answer");
  add_cautions(digest, document);
  if (!digest.summary().best) return;

  const std::string configuration = material.describe.sentence(digest.cells(material.best()));
  document.add(
      material.selects()
          ? html(R"(<p class="lead">Of {}, the best by {}{} was <b>{}</b>.</p>)",
                 counted(material.compared(), "configuration"), digest.subjects() > 1 ? "mean " : "",
                 metric_words(digest.header().protocol.metric), configuration)
          : html(R"(<p class="lead">The sweep has one configuration: <b>{}</b>.</p>)", configuration));
  if (material.is_patchy()) {
    document.add(
        html("<p>{} Window schemes, subsets and grid points did not meet the same configurations, so this "
             "page does not compare them.</p>",
             search_sentences(digest.header())));
  }
  if (material.is_patchy() && digest.classifiers().size() > 1)
    document.add(html("<p>The search may have tried some classifiers far more than others.</p>"));
  Answer answer{analysis::leading_metric(digest)};
  say_accuracy(material, answer);
  say_significance(material, answer);
  say_windows(digest, answer);
  document.add(html("<dl class=\"cards\">{}</dl>\n{}", answer.cards, answer.paragraphs));
  add_advice(material, document);
  document.file("answer", answer.table);
  const bool has_warnings = !digest.header().warnings.empty() || digest.summary().failed > 0;
  document.add(
      html(R"(<p class="caption">{}These figures in full: {}</p>)",
           Html{has_warnings ? R"(Read the <a href="#warnings">warnings</a> before you quote this. )" : ""},
           link("answer.csv")));
}

}  // namespace eegsweep::page
