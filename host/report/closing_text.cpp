#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "host/report/closing.hpp"
#include "host/report/summary.hpp"
#include "host/report/text_table.hpp"
#include "host/support/text.hpp"

namespace eegsweep {
namespace {

constexpr std::size_t most_subjects = 12;
constexpr std::size_t most_reasons = 3;

std::string percent(double share) { return fmt::format("{:.1f}%", 100 * share); }

// Describes configurations, leaving out what is the same throughout the table.
class Describer {
 public:
  explicit Describer(const StoredTable& table) : table_(table) {
    const auto& blocks = table.layout().blocks;
    for (const Block& block : blocks) {
      std::vector<std::pair<std::string, std::string>> differences;
      std::ranges::set_symmetric_difference(block.cells, blocks[0].cells, std::back_inserter(differences));
      for (const auto& [column, cell] : differences) varying_.insert(column);
    }
  }

  static std::string windows(const Choice& choice) {
    const Cells& cells = choice.block->cells;
    return cells.at("window") == "0"
               ? "whole trial"
               : fmt::format("{} s every {} s", cells.at("window"), cells.at("increment"));
  }

  std::string settings(const Choice& choice) const {
    const Cells cells = table_.cells(*choice.block, choice.point);
    const std::set<std::string> shown_elsewhere = {"band_low", "band_high", "subset",
                                                   "window",   "increment", "classifier"};
    std::vector<std::string> parts;
    if (varying_.contains("band_low") || varying_.contains("band_high")) {
      const bool has_band = cells.contains("band_low") && !cells.at("band_low").empty();
      if (has_band) parts.push_back(fmt::format("{}-{} Hz", cells.at("band_low"), cells.at("band_high")));
    }
    for (const std::string& column : table_.header().columns) {
      if (shown_elsewhere.contains(column) || !cells.contains(column) || cells.at(column).empty()) continue;
      if (choice.block->cells.contains(column) && !varying_.contains(column)) continue;
      const auto number = parse_number(cells.at(column));
      parts.push_back(number ? fmt::format("{}={:.4g}", column, *number) : column + '=' + cells.at(column));
    }
    return parts.empty() ? "defaults" : fmt::format("{}", fmt::join(parts, " "));
  }

  // Classifier, subset, windows and settings, after `figures`.
  TextRow row(TextRow figures, const Choice& choice) const {
    figures.insert(figures.end(), {choice.block->cells.at("classifier"), choice.block->cells.at("subset"),
                                   windows(choice), settings(choice)});
    return figures;
  }

 private:
  const StoredTable& table_;
  std::set<std::string> varying_;
};

TextRow heading(TextRow figures) {
  figures.insert(figures.end(), {"classifier", "subset", "windows", "settings"});
  return figures;
}

std::string best_text(const Describer& describe, const Summary& summary, const Choice& best) {
  std::string text =
      fmt::format("Best: {} with {} on subset {}, {}\n      Settings: {}\n      ",
                  percent(best.accuracy.mean()), best.block->cells.at("classifier"),
                  best.block->cells.at("subset"), Describer::windows(best), describe.settings(best));
  if (best.control && best.block->cells.at("window") != "0")
    text += fmt::format("The same on whole trials (its control): {}. ", percent(*best.control));
  text += fmt::format("Chance: {}.\n", percent(best.chance()));
  if (best.chance() > summary.balanced_chance + 1e-9) {
    text +=
        fmt::format("      The classes differ in size. Its balanced accuracy is {}, where chance is {}.\n",
                    percent(best.balanced_accuracy()), percent(summary.balanced_chance));
  }
  if (best.accuracy.subjects < summary.subjects.size()) {
    text += fmt::format("      This is the mean over {} of {}; it failed on the rest.\n",
                        best.accuracy.subjects, counted(summary.subjects.size(), "subject"));
  }
  return text;
}

std::string classifiers_text(const Describer& describe, const Summary& summary) {
  std::vector<TextRow> windowed = {heading({"accuracy", "control", "gain"})}, whole = {heading({"accuracy"})};
  for (const ClassifierSummary& classifier : summary.classifiers) {
    if (const auto& best = classifier.best_windowed) {
      const double accuracy = best->accuracy.mean();
      windowed.push_back(describe.row(
          {percent(accuracy), best->control ? percent(*best->control) : "",
           best->control ? fmt::format("{:+.1f}", 100 * (accuracy - *best->control) + 1e-9) : ""},
          *best));
    }
    if (const auto& best = classifier.best_control)
      whole.push_back(describe.row({percent(best->accuracy.mean())}, *best));
  }
  std::string text;
  if (windowed.size() > 1)
    text += "\nEach classifier's best with voting, against the same settings on whole trials:\n" +
            text_table(windowed);
  if (whole.size() > 1) text += "\nEach classifier's best on whole trials:\n" + text_table(whole);
  return text;
}

std::string p_text(const Significance& significance) { return fmt::format("{:.3g}", significance.p_value); }

TextRow subject_figures(const StoredTable& table, std::size_t index, const SubjectSummary& summary) {
  const Protocol& protocol = table.header().protocol;
  const StoredSubject& subject = table.header().subjects[index];
  const SubjectFindings& own = table.findings().subjects[index];
  const std::size_t tested = subject.labels.size() / protocol.repeats;
  const double luck =
      static_cast<double>(significant_count(tested, summary.chance) - 1) / static_cast<double>(tested);
  TextRow figures = {subject.name, grouped_digits(tested),
                     summary.best ? percent(summary.best->accuracy.mean()) : "failed"};
  if (protocol.inner_folds > 0) figures.push_back(own.own ? percent(own.own->accuracy()) : "");
  if (protocol.permutations > 0) figures.push_back(own.significance ? p_text(*own.significance) : "");
  figures.insert(figures.end(), {percent(summary.chance), percent(luck)});
  return figures;
}

std::string subjects_text(const StoredTable& table, const Describer& describe, const Summary& summary) {
  TextRow names = {"subject", "trials", "accuracy"};
  if (table.header().protocol.inner_folds > 0) names.emplace_back("nested");
  if (table.header().protocol.permutations > 0) names.emplace_back("p");
  names.insert(names.end(), {"chance", "luck"});
  std::vector<TextRow> rows = {heading(names)};
  for (std::size_t index = 0; index < std::min(summary.subjects.size(), most_subjects); ++index) {
    const TextRow figures = subject_figures(table, index, summary.subjects[index]);
    const auto& best = summary.subjects[index].best;
    rows.push_back(best ? describe.row(figures, *best) : figures);
  }
  std::string text = "\nEach subject's best:\n" + text_table(rows);
  if (summary.subjects.size() > most_subjects) {
    text += fmt::format("  and {} more: see `eegsweep export --table selected`.\n",
                        summary.subjects.size() - most_subjects);
  }
  return text +
         "  Chance: the share of the largest class.\n  Luck: guessing stays at or below this 19 times in 20, "
         "for one configuration.\n";
}

std::string nested_text(const StoredTable& table) {
  const TableHeader& header = table.header();
  std::vector<TextRow> rows;
  const auto add = [&](std::optional<Nested> SubjectFindings::*member, const std::string& meaning) {
    if (const auto accuracy = mean_nested_accuracy(table.findings(), member))
      rows.push_back({percent(*accuracy), meaning});
  };
  if (header.protocol.pools_subjects) {
    add(&SubjectFindings::own, "choosing on the other subjects");
  } else if (header.subjects.size() == 1) {
    add(&SubjectFindings::own, "choosing among all configurations");
  } else {
    add(&SubjectFindings::shared, "choosing one configuration for all subjects");
    add(&SubjectFindings::own, "choosing for each subject");
  }
  if (mean_nested_accuracy(table.findings(), &SubjectFindings::windowed) &&
      mean_nested_accuracy(table.findings(), &SubjectFindings::control)) {
    const bool is_per_subject = header.subjects.size() > 1 && !header.protocol.pools_subjects &&
                                !header.protocol.selects_across_subjects;
    const std::string whose = is_per_subject ? "for each subject, " : "";
    add(&SubjectFindings::windowed, "choosing " + whose + "with voting only");
    add(&SubjectFindings::control, "choosing " + whose + "on whole trials only");
  }
  if (rows.empty()) return {};
  std::string text =
      "\nNested accuracy, the honest figure (no test trial had a say in the choice):\n" + text_table(rows);
  const auto scored = std::ranges::count_if(
      table.findings().subjects, [](const SubjectFindings& subject) { return subject.own.has_value(); });
  if (scored == std::ssize(header.subjects)) return text;
  return text + fmt::format("  These are means over {} of {}; everything failed on the rest.\n", scored,
                            counted(header.subjects.size(), "subject"));
}

std::string significance_text(const StoredTable& table) {
  const auto& significance = table.findings().significance;
  if (!significance) return {};
  const auto& scores = significance->null_scores;
  const auto scored = static_cast<std::size_t>(
      std::ranges::count_if(scores, [](double score) { return !std::isnan(score); }));
  return fmt::format(
      "\nThe best has p = {} against the same search on {} of the labels{}.\n", p_text(*significance),
      counted(scored, "permutation"),
      scored < scores.size() ? fmt::format(" ({} more had no score)", scores.size() - scored) : "");
}

std::string bias_text(const TableHeader& header) {
  if (!header.selects()) return {};
  std::string text =
      "\nEvery \"best\" is selection-biased: it was chosen on the folds that score it, so\n"
      "it is too high as a forecast. ";
  text += header.protocol.inner_folds > 0 ? "Report the nested accuracy.\n"
                                          : "For the honest figure, add `nested = 5` to [cv].\n";
  if (header.protocol.permutations == 0)
    text += "`permutations = 999` there gives a p-value that allows for the whole search.\n";
  return text;
}

std::string trouble_text(const Summary& summary) {
  std::string text;
  if (summary.not_converged > 0)
    text +=
        fmt::format("{} did not converge; see the status column.\n", counted(summary.not_converged, "row"));
  std::size_t shown = 0;
  for (const auto& [reason, rows] : summary.failures) {
    if (shown++ < most_reasons) text += fmt::format("{} failed: {}.\n", counted(rows, "row"), reason);
  }
  if (shown > most_reasons) text += "More rows failed; see the reason column.\n";
  return text;
}

}  // namespace

std::string closing_text(const StoredTable& table, const Closing& closing) {
  const TableHeader& header = table.header();
  const RunOutcome& outcome = closing.outcome;
  const Summary summary = summarise(table);
  std::string text = fmt::format(
      "{} x {} = {} ({} computed, {} reused)\nin {} on {}, {}.\n", counted(header.subjects.size(), "subject"),
      counted(header.configurations, "configuration"), counted(outcome.rows, "row"),
      grouped_digits(outcome.computed), grouped_digits(outcome.reused), readable_duration(closing.seconds),
      counted(outcome.threads, "thread"), closing.backend);
  if (const std::string search = search_sentences(header); !search.empty()) text += search + '\n';
  text += trouble_text(summary);
  if (!summary.best) return text;
  if (header.labels_shuffled) {
    text += fmt::format("The labels were shuffled. The mean over all rows is {}; chance is {}.\n",
                        percent(summary.mean_accuracy), percent(summary.chance));
  }

  const Describer describe(table);
  text += fmt::format("\nClasses: {}. Accuracies are from {}{}.\n", listed(header.classes),
                      header.protocol.validation,
                      header.subjects.size() > 1 ? ",\nthen averaged over subjects" : "");
  if (header.protocol.metric != Metric::accuracy)
    text += fmt::format("Each best is the one with the highest {}.\n", name_of(header.protocol.metric));
  text += best_text(describe, summary, *summary.best);
  text += nested_text(table);
  text += significance_text(table);
  text += classifiers_text(describe, summary);
  if (summary.classifiers.size() > 1 && header.configurations < header.protocol.search.possible)
    text += "  The search may have tried some classifiers far more than others.\n";
  text += subjects_text(table, describe, summary);
  return text + bias_text(header);
}

}  // namespace eegsweep
