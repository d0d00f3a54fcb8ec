// What the chosen models do: which classes they confuse, and where on the scalp they look.
#include <algorithm>
#include <numeric>

#include "host/classifiers/classifier.hpp"
#include "host/figures/charts.hpp"
#include "host/figures/scalp_map.hpp"
#include "host/page/heads.hpp"
#include "host/page/sections.hpp"
#include "host/support/text.hpp"
#include "host/validation/metrics.hpp"

namespace eegsweep::page {
namespace {

using analysis::Digest;

constexpr std::size_t most_heads = 8;

struct Matrix {
  std::string key, title, subtitle;
  std::vector<std::size_t> counts;  // classes x (classes + 1), abstentions last
  bool detects_activity = false;    // to abstain is one of its answers
};

bool detects_activity(const std::string& classifier) {
  return std::ranges::any_of(classifier_kinds(), [&](const ClassifierKind& kind) {
    return kind.name == classifier && kind.abstains;
  });
}

Matrix nested_matrix(const Digest& digest, analysis::NestedKind kind) {
  const std::size_t classes = digest.header().classes.size();
  Matrix matrix{"nested", "Nested validation", "honest", std::vector<std::size_t>(classes * (classes + 1)),
                std::ranges::all_of(digest.classifiers(), detects_activity)};
  for (std::size_t subject = 0; subject < digest.subjects(); ++subject) {
    const auto& nested = digest.table().findings().subjects[subject].*kind;
    if (!nested) continue;
    const Confusion confusion(digest.header().subjects[subject].labels, nested->predictions, classes);
    for (std::size_t cell = 0; cell < matrix.counts.size(); ++cell)
      matrix.counts[cell] += confusion.count(cell / (classes + 1), cell % (classes + 1));
  }
  return matrix;
}

std::vector<Matrix> matrices_of(const Material& material) {
  const Digest& digest = material.digest;
  std::vector<Matrix> matrices;
  if (const auto kind = analysis::leading_kind(digest)) matrices.push_back(nested_matrix(digest, kind));
  for (const ClassifierSummary& classifier : digest.summary().classifiers) {
    std::vector<std::size_t> bests;
    for (const auto& choice : {classifier.best_control, classifier.best_windowed}) {
      if (choice) bests.push_back(choice->configuration);
    }
    if (bests.empty()) continue;
    std::ranges::sort(bests);
    const std::size_t best =
        digest.score(bests.back()).beats(digest.score(bests[0])) ? bests.back() : bests[0];
    const analysis::Series& series = digest.series_of(best);
    const auto counts = digest.confusion(best);
    matrices.push_back(
        {classifier.name,
         classifier_title(classifier.name) + (material.selects() ? ", best (biased)" : ""),
         digest.subsets()[series.subset] + ", " + scheme_words(digest.schemes()[series.scheme]),
         {counts.begin(), counts.end()},
         detects_activity(classifier.name)});
  }
  return matrices;
}

figures::Panel matrix_panel(const std::vector<std::string>& classes, const Matrix& matrix, Table& table) {
  figures::HeatMap map{matrix.title, matrix.subtitle, "Predicted class", "True class", classes, classes};
  map.range = {0, 1};
  map.low_label = "0%";
  map.high_label = "100%";
  const std::size_t width = classes.size() + 1;
  if (matrix.detects_activity) map.columns.emplace_back("no activity");
  for (std::size_t truth = 0; truth < classes.size(); ++truth) {
    if (matrix.counts[truth * width + classes.size()] > 0) map.columns.resize(width, "no label");
  }
  for (std::size_t truth = 0; truth < classes.size(); ++truth) {
    const auto row = std::span(matrix.counts).subspan(truth * width, map.columns.size());
    const auto trials = static_cast<double>(std::accumulate(row.begin(), row.end(), std::size_t{0}));
    for (std::size_t predicted = 0; predicted < row.size(); ++predicted) {
      map.values.push_back(static_cast<double>(row[predicted]) / trials);
      map.notes.push_back(grouped_digits(row[predicted]));
      table.start_row();
      table.add("model", "", text_cell(matrix.key));
      table.add("label", "", text_cell(classes[truth]));
      table.add("predicted", "", text_cell(predicted < classes.size() ? classes[predicted] : ""));
      table.add("trials", "", count_cell(row[predicted]));
    }
  }
  return figures::heat_map(map);
}

void add_class_scores(const std::vector<std::string>& classes, const Matrix& matrix, Table& table) {
  const std::size_t width = classes.size() + 1;
  for (std::size_t label = 0; label < classes.size(); ++label) {
    std::size_t predicted = 0, trials = 0;
    for (std::size_t other = 0; other < classes.size(); ++other)
      predicted += matrix.counts[other * width + label];
    for (std::size_t other = 0; other < width; ++other) trials += matrix.counts[label * width + other];
    const ClassScores scores(matrix.counts[label * width + label], predicted, trials);
    table.start_row();
    table.add("model", "Model", {matrix.title, matrix.key});
    table.add("class", "Class", text_cell(classes[label]));
    table.add("precision", "Precision", percent_cell(scores.precision));
    table.add("recall", "Recall", percent_cell(scores.recall));
    table.add("f_score", "F-score", percent_cell(scores.f_score));
  }
}

figures::Panel pattern_panel(const std::string& subject, const Patterns& patterns) {
  std::vector<Head> heads;
  for (const Pattern& pattern : patterns.components) {
    if (heads.size() < most_heads) heads.push_back({pattern.stronger_in, pattern.weights});
  }
  const Cells& cells = patterns.configuration;
  return heads_panel(subject,
                     (cells.contains("subset") ? cells.at("subset") + ", " : "") + Describer::windows(cells),
                     patterns.channels, heads);
}

void add_weights(const std::string& subject, const Patterns& patterns, Table& table) {
  for (std::size_t index = 0; index < patterns.components.size(); ++index) {
    const Pattern& pattern = patterns.components[index];
    for (std::size_t channel = 0; channel < pattern.weights.size(); ++channel) {
      table.start_row();
      table.add("subject", "Subject", text_cell(subject));
      table.add("component", "Component", count_cell(index));
      table.add("stronger_in", "Stronger in", text_cell(pattern.stronger_in));
      table.add("channel", "Channel", text_cell(patterns.channels.at(channel)));
      table.add("weight", "Weight", number_cell(pattern.weights[channel]));
    }
  }
}

}  // namespace

void add_confusions(const Material& material, Document& document) {
  const TableHeader& header = material.digest.header();
  if (header.classes.size() > analysis::most_confused_classes) return;
  figures::Figure figure{"Confusion matrices"};
  Table table, scores;
  for (const Matrix& matrix : matrices_of(material)) {
    figure.panels.push_back(matrix_panel(header.classes, matrix, table));
    add_class_scores(header.classes, matrix, scores);
  }
  document.section("confusion", "Confusions");
  document.file("confusion", table);
  document.figure(
      "confusion", figure,
      html("Counts of trials{}{}. The colour is the share of the true class. {}",
           header.subjects.size() > 1 ? ", summed over subjects" : "",
           header.protocol.repeats > 1 ? ", each once for every repeat" : "", link("confusion.csv")));
  document.table(
      "classes", "Precision, recall and F-score", scores,
      html("From these counts. A trial without a label lowers its class’s recall, and no precision."),
      Display::folded);
}

void add_patterns(const Material& material, Document& document) {
  const Digest& digest = material.digest;
  figures::Figure figure{"CSP patterns"};
  figure.legend = diverging_legend("Weight −1", "Weight +1");
  Table table;
  std::size_t stored = 0;
  bool is_cut = false;
  for (std::size_t subject = 0; subject < digest.subjects(); ++subject) {
    const auto& patterns = digest.table().findings().subjects[subject].insights.patterns;
    if (!patterns || patterns->components.empty()) continue;
    const std::string& name = digest.header().subjects[subject].name;
    ++stored;
    is_cut = is_cut || patterns->components.size() > most_heads;
    add_weights(name, *patterns, table);
    if (figures::can_map(patterns->channels)) figure.panels.push_back(pattern_panel(name, *patterns));
  }
  document.section("patterns", "CSP patterns");
  if (stored == 0) {
    return document.paragraph(
        html("This folder holds no patterns, since they are stored when a run ends. Run the same "
             "<code>eegsweep run</code> command again; its rows are reused."));
  }
  if (stored < digest.subjects())
    document.paragraph(html("Patterns are stored for {} of the subjects.", grouped_digits(stored)));
  if (figure.panels.size() < stored)
    document.paragraph(
        html("Where too few channels have a known place on the scalp, there is a table but no map."));
  if (!figure.panels.empty()) {
    document.figure("patterns", figure,
                    html("How each component shows on the scalp, seen from above with the nose up, over the "
                         "class in which it is stronger. They are fitted on all of a subject’s trials, for "
                         "display only, and their sign is arbitrary. Motor imagery should show over the "
                         "central rows; a pattern at the rim suggests eyes or muscles.{}",
                         is_cut ? " Only the first components are drawn." : ""));
  }
  document.table("patterns", "The patterns’ weights", table, html("The largest of each component is 1."),
                 Display::folded);
}

}  // namespace eegsweep::page
